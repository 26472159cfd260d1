//go:build !purego

#include "textflag.h"

// func Prefetch(a Action)
TEXT ·Prefetch(SB), NOSPLIT, $0-16
	MOVQ       a_data+8(FP), AX
	PREFETCHT1 (AX)
	PREFETCHT1 64(AX)
	PREFETCHT1 128(AX)
	PREFETCHT1 192(AX)
	RET
