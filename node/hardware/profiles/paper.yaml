version: 1
name: paper
summary: The paper's 2.9 GHz Pentium G850, by its Table IV
historic: true
power: {idle_w: 35, max_w: 65, cores: 2, basis: estimated, source: "the paper gives none; round figures for a desktop of that class"}
schemes:
  - {scheme: zhang, ev_ms: 1.915, aggregator_ms: 0.892, basis: published, source: Table IV}
  - {scheme: abbasinezhad, ev_ms: 1.419, aggregator_ms: 3.240, basis: published, source: Table IV}
  - {scheme: wazid, ev_ms: 9.571, aggregator_ms: 4.867, basis: published, source: Table IV}
  - {scheme: odelu, ev_ms: 13.053, aggregator_ms: 7.842, basis: published, source: Table IV}
  - {scheme: mahmood, ev_ms: 9.349, aggregator_ms: 6.415, basis: published, source: Table IV}
  - {scheme: kumar, ev_ms: 6.647, aggregator_ms: 6.876, basis: published, source: Table IV}
# These split a side's time over its steps, and price a scheme file.
ops:
  - {op: cheb-256, us: 381.572, basis: published, source: "Table I, on a Celeron G3900T"}
  - {op: cheb-256-short, us: 235.239, basis: published, source: "Table I, on a Celeron G3900T"}
  - {op: cheb-256-fixed, us: 381.572, basis: published, source: "Table I; the paper has no faster way for a fixed base"}
  - {op: cheb-256-short-fixed, us: 235.239, basis: published, source: "Table I; the paper has no faster way for a fixed base"}
  - {op: p256-ecdh, us: 2300, basis: estimated, source: "Table IV's curve schemes take 2.1 to 2.4 ms for each"}
  - {op: modexp, us: 1100, basis: estimated, source: "what Table IV leaves of Odelu's aggregator"}
  - {op: pairing, us: 3100, basis: estimated, source: "what Table IV leaves of Odelu's EV"}
  - {op: p256-add, us: 10, basis: estimated, source: the paper gives none}
  - {op: cipher, us: 2, basis: estimated, source: the paper gives none}
  - {op: hash, us: 1, basis: estimated, source: the paper gives none}
