SELECT EXISTS (SELECT FROM raw.batch WHERE content_sha256 = %(sha256)s AND status = 'loaded')
