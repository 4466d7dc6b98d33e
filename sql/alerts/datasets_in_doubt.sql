SELECT DISTINCT dataset FROM mart.doubted_record ORDER BY dataset
