package main

// #include "host.h"
import "C"

import (
	"context"

	"libpalc/core"
)

// deliver returns a function that copies each column of a result to its buffer, unless that is nil.
func deliver(columns ...[]float64) func(core.Array, error) error {
	return func(result core.Array, err error) error {
		for k, column := range columns {
			for i := range min(result.Rows, len(column)) {
				column[i] = result.Data[i*result.Cols+k]
			}
		}
		return err
	}
}

//export goPredict
func goPredict(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, mean, sd *C.double) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		if sd == nil {
			return deliver(vector("mean", mean, n))(s.Mean(ctx, array("x", x, n, d)))
		}
		return deliver(vector("mean", mean, n), vector("sd", sd, n))(s.Predict(ctx, array("x", x, n, d)))
	})
}

//export goInterval
func goInterval(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, level C.double, lower, upper *C.double) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		return deliver(vector("lower", lower, n), vector("upper", upper, n))(s.Interval(ctx, array("x", x, n, d), float64(level)))
	})
}

//export goResultInterval
func goResultInterval(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, level C.double, lower, upper *C.double) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		return deliver(vector("lower", lower, n), vector("upper", upper, n))(s.ResultInterval(ctx, array("x", x, n, d), float64(level)))
	})
}

//export goGradient
func goGradient(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, gradient *C.double) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		dst := array("gradient", gradient, n, d)
		result, err := s.Gradient(ctx, array("x", x, n, d))
		copy(dst.Data, result.Data)
		return err
	})
}

//export goScore
func goScore(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, score *C.double) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		return deliver(vector("score", score, n))(s.Score(ctx, array("x", x, n, d)))
	})
}

//export goRegion
func goRegion(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, label, certainty *C.double) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		columns := [][]float64{vector("label", label, n)}
		if certainty != nil {
			columns = append(columns, vector("certainty", certainty, n))
		}
		return deliver(columns...)(s.Region(ctx, array("x", x, n, d)))
	})
}
