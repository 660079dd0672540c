package main

// #include "host.h"
import "C"

import (
	"context"

	"libpalc/core"
)

//export goSuggest
func goSuggest(handle C.uintptr_t, x *C.double, n, d C.size_t, fixed C.c_doubles) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		dst := array("x", x, n, d)
		if lower, _ := s.Get(ctx, "lower"); lower.Rows != dst.Cols {
			badArgument("d is %d, but the study has %d inputs", d, lower.Rows)
		}
		points, err := s.SuggestFixed(ctx, dst.Rows, wanted("fixed", fixed, 1, d).Data)
		copy(dst.Data, points.Data)
		return err
	})
}

//export goObserve
func goObserve(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, y C.c_doubles) C.palc_status {
	return withStudy(handle, func(_ context.Context, s *core.Study) error {
		return s.Observe(array("x", x, n, d), array("y", y, n, resultSize(s)).Data)
	})
}

//export goFail
func goFail(handle C.uintptr_t, x C.c_doubles, n, d C.size_t) C.palc_status {
	return withStudy(handle, func(_ context.Context, s *core.Study) error { return s.Fail(array("x", x, n, d)) })
}

//export goRetry
func goRetry(handle C.uintptr_t, x C.c_doubles, n, d C.size_t) C.palc_status {
	return withStudy(handle, func(_ context.Context, s *core.Study) error { return s.Retry(array("x", x, n, d)) })
}

//export goWithdraw
func goWithdraw(handle C.uintptr_t, x C.c_doubles, n, d C.size_t) C.palc_status {
	return withStudy(handle, func(_ context.Context, s *core.Study) error { return s.Withdraw(array("x", x, n, d)) })
}

//export goCorrect
func goCorrect(handle C.uintptr_t, index C.size_t, y C.double) C.palc_status {
	return withStudy(handle, func(_ context.Context, s *core.Study) error {
		return s.Correct(count("index", index), float64(y))
	})
}

//export goRemove
func goRemove(handle C.uintptr_t, index C.size_t) C.palc_status {
	return withStudy(handle, func(_ context.Context, s *core.Study) error { return s.Remove(count("index", index)) })
}

//export goBeginRun
func goBeginRun(handle C.uintptr_t, budget C.size_t) C.palc_status {
	return withStudy(handle, func(_ context.Context, s *core.Study) error {
		return s.BeginRun(count("budget", budget))
	})
}

//export goObserveTable
func goObserveTable(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, y, noise C.c_doubles) C.palc_status {
	return withStudy(handle, func(_ context.Context, s *core.Study) error {
		return s.ObserveTable(array("x", x, n, d), array("y", y, n, resultSize(s)).Data,
			wanted("noise_sd", noise, n, outputs(s)).Data)
	})
}

//export goCorrectOutputs
func goCorrectOutputs(handle C.uintptr_t, index C.size_t, y C.c_doubles) C.palc_status {
	return withStudy(handle, func(_ context.Context, s *core.Study) error {
		return s.CorrectOutputs(count("index", index), vector("y", y, resultSize(s)))
	})
}
