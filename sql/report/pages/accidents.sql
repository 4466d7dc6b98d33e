-- The worst accidents, with the supply that they lose counted beside the equipment.
SELECT
    root_sector_id, failed_breakers, sectors_reached, probability, unserved_mva,
    cost + coalesce(supply_cost, 0) AS cost,
    risk + probability * coalesce(supply_cost, 0) AS risk
FROM mart.major_accidents
ORDER BY risk DESC, rank
