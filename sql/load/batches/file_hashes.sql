SELECT * FROM work.file_hash WHERE path = ANY (%(paths)s)
