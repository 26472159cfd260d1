# To measure it again, copy the cheb-*, jacobi-1536 and p256-ecdh rows that this prints:
#   go run -tags chebpurego ./cmd/peaksim calibrate --name portable --time 25s --out -
# A calibration in which cheb ran portable Go, cut down to cheb and its anchor. Estimates for other
# processors take these ratios, so that assembly for x86 alone cannot flatter them. The rows, except
# libp2p-connection, are from:
#   go run -tags chebpurego ./cmd/peaksim calibrate --name portable --time 25s --out -
version: 1
name: portable
summary: "A cloud vCPU: AMD EPYC Turin, linux/amd64, go1.26.8"
power: {idle_w: 0.74, max_w: 3.5, cores: 1, basis: estimated, source: "a cloud vCPU's, by Cloud Carbon Footprint's AWS constants"}
ops:
  - {op: cheb-256, us: 12.35, spread: 0.031, basis: measured, source: "first decile of 306 rounds"}
  - {op: cheb-256-short, us: 7.761, spread: 0.033, basis: measured, source: "first decile of 306 rounds"}
  - {op: cheb-1536, us: 454.4, spread: 0.031, basis: measured, source: "first decile of 306 rounds"}
  - {op: cheb-256-fixed, us: 7.95, spread: 0.037, basis: measured, source: "first decile of 306 rounds"}
  - {op: cheb-256-short-fixed, us: 5.003, spread: 0.035, basis: measured, source: "first decile of 306 rounds"}
  - {op: cheb-1536-fixed, us: 199.9, spread: 0.028, basis: measured, source: "first decile of 306 rounds"}
  - {op: jacobi-1536, us: 30.61, spread: 0.066, basis: measured, source: "first decile of 306 rounds"}
  - {op: p256-ecdh, us: 43.15, spread: 0.033, basis: measured, source: "first decile of 306 rounds"}
  - {op: libp2p-connection, us: 880, basis: measured, source: "half of a bare dial and exchange in memory, from BenchmarkOverhead in node"}
