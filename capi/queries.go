package main

// #include "host.h"
import "C"

import (
	"context"

	"libpalc/core"
)

// deliver returns a function that deals the columns of a result out to buffers, in turn. An empty buffer gets none.
func deliver(buffers ...core.Array) func(core.Array, error) error {
	return func(result core.Array, err error) error {
		for i := range result.Rows {
			row := result.Data[i*result.Cols:]
			for _, buffer := range buffers {
				row = row[copy(buffer.Data[i*buffer.Cols:][:buffer.Cols], row):]
			}
		}
		return err
	}
}

// wanted is array, or an empty one for a null pointer.
func wanted(name string, values *C.double, rows, cols C.size_t) core.Array {
	if values == nil {
		return core.Array{}
	}
	return array(name, values, rows, cols)
}

//export goPredict
func goPredict(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, mean, sd *C.double) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		predict := s.Predict
		if sd == nil {
			predict = s.Mean
		}
		return deliver(array("mean", mean, n, outputs(s)), wanted("sd", sd, n, outputs(s)))(predict(ctx,
			array("x", x, n, d)))
	})
}

//export goInterval
func goInterval(
	handle C.uintptr_t, x C.c_doubles, n, d C.size_t, level C.double, lower, upper *C.double,
) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		return deliver(array("lower", lower, n, outputs(s)), array("upper", upper, n, outputs(s)))(s.Interval(ctx,
			array("x", x, n, d), float64(level)))
	})
}

//export goResultInterval
func goResultInterval(
	handle C.uintptr_t, x C.c_doubles, n, d C.size_t, level C.double, lower, upper *C.double,
) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		return deliver(array("lower", lower, n, outputs(s)), array("upper", upper, n, outputs(s)))(s.ResultInterval(ctx,
			array("x", x, n, d), float64(level)))
	})
}

//export goGradient
func goGradient(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, gradient *C.double) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		return deliver(array("gradient", gradient, n, d*outputs(s)))(s.Gradient(ctx, array("x", x, n, d)))
	})
}

//export goRegion
func goRegion(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, label, certainty *C.double) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		return deliver(array("label", label, n, outputs(s)),
			wanted("certainty", certainty, n, outputs(s)))(s.Region(ctx, array("x", x, n, d)))
	})
}

//export goScore
func goScore(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, score *C.double) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		return deliver(array("score", score, n, 1))(s.Score(ctx, array("x", x, n, d)))
	})
}

//export goProbability
func goProbability(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, probability *C.double) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		return deliver(array("probability", probability, n, 1))(s.Probability(ctx, array("x", x, n, d)))
	})
}

//export goFailureProbability
func goFailureProbability(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, probability *C.double) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		return deliver(array("probability", probability, n, 1))(s.FailureProbability(ctx, array("x", x, n, d)))
	})
}

//export goAllowed
func goAllowed(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, allowed *C.double) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		return deliver(array("allowed", allowed, n, 1))(s.Allowed(ctx, array("x", x, n, d)))
	})
}
