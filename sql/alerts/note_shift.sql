UPDATE raw.alert SET laboratory = %(laboratory)s, since = %(first_since)s WHERE alert_id = %(alert_id)s
