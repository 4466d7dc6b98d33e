SELECT EXISTS (SELECT FROM core.transformers WHERE provenance = 'own')
    OR EXISTS (SELECT FROM core.lines WHERE provenance = 'own')
