SELECT error FROM raw.batch WHERE (fingerprint, origin, status) = (%(attempt)s, %(origin)s, 'failed')
