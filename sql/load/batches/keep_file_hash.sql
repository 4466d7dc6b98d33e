INSERT INTO work.file_hash VALUES (%(path)s, %(stamp)s, %(sha256)s)
ON CONFLICT (path) DO UPDATE SET stamp = %(stamp)s, sha256 = %(sha256)s
