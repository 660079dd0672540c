package main

// #include "host.h"
import "C"

import (
	"runtime"
	"unsafe"

	"libpalc/core"
	"libpalc/internal/base/simd"
	"libpalc/internal/study/frozen"
)

// surrogate keeps a core.Surrogate's tables in place, for C to read.
type surrogate struct {
	*core.Surrogate
	outputs C.size_t
	pins    runtime.Pinner
}

// share publishes the tables in a slot that is not yet live.
func (s *surrogate) share(slot *slot) {
	if tables := frozen.TablesOf(s.Surrogate); tables != nil {
		pin := func(table unsafe.Pointer) uintptr {
			s.pins.Pin(table)
			return uintptr(table)
		}
		lower, _ := s.Get("lower")
		slot.inputs, slot.ask = uintptr(lower.Rows), uintptr(simd.AskFunction())
		slot.code = pin(unsafe.Pointer(&tables.Code[0]))
		slot.data = pin(unsafe.Pointer(&tables.Data[0]))
		slot.factors = pin(unsafe.Pointer(&tables.Factors[0]))
	}
}

func made(out *C.uintptr_t, open func() (*core.Surrogate, error)) C.palc_status {
	return guard(func() error {
		required("surrogate", out)
		opened, err := open()
		refuse(err)
		components, _ := opened.Get("components")
		return register(&surrogate{Surrogate: opened, outputs: C.size_t(components.Rows)}, out)
	})
}

func withSurrogate(handle C.uintptr_t, body func(*surrogate) error) C.palc_status {
	return guard(func() error { return body(lookUp[*surrogate]("surrogate", handle)) })
}

//export goSurrogateCreate
func goSurrogateCreate(study C.uintptr_t, out *C.uintptr_t) C.palc_status {
	return made(out, func() (*core.Surrogate, error) {
		return lookUp[*core.Study]("study", study).Surrogate(watch(study))
	})
}

//export goSurrogateLoad
func goSurrogateLoad(path C.c_text, out *C.uintptr_t) C.palc_status {
	return made(out, func() (*core.Surrogate, error) { return core.LoadSurrogate(text("path", path)) })
}

//export goSurrogateFromJSON
func goSurrogateFromJSON(json C.c_text, out *C.uintptr_t) C.palc_status {
	return made(out, func() (*core.Surrogate, error) { return core.SurrogateFromJSON(bytes("json", json)) })
}

//export goSurrogateDestroy
func goSurrogateDestroy(handle C.uintptr_t) C.palc_status {
	return withSurrogate(handle, func(s *surrogate) error {
		refuse(release[*surrogate]("surrogate", handle))
		s.pins.Unpin()
		return nil
	})
}

//export goSurrogateSave
func goSurrogateSave(handle C.uintptr_t, path C.c_text) C.palc_status {
	return withSurrogate(handle, func(s *surrogate) error {
		return s.Save(text("path", path))
	})
}

//export goSurrogateExport
func goSurrogateExport(handle C.uintptr_t, path C.c_text) C.palc_status {
	return withSurrogate(handle, func(s *surrogate) error {
		return s.Export(text("path", path))
	})
}

//export goSurrogatePredict
func goSurrogatePredict(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, mean, sd *C.double) C.palc_status {
	return withSurrogate(handle, func(s *surrogate) error {
		predict := s.Predict
		if sd == nil {
			predict = s.Mean
		}
		return deliver(array("mean", mean, n, s.outputs), wanted("sd", sd, n, s.outputs))(predict(array("x", x, n, d)))
	})
}

//export goSurrogateGradient
func goSurrogateGradient(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, gradient *C.double) C.palc_status {
	return withSurrogate(handle, func(s *surrogate) error {
		return deliver(array("gradient", gradient, n, d*s.outputs))(s.Gradient(array("x", x, n, d)))
	})
}

//export goSurrogateRegion
func goSurrogateRegion(handle C.uintptr_t, x C.c_doubles, n, d C.size_t, label, certainty *C.double) C.palc_status {
	return withSurrogate(handle, func(s *surrogate) error {
		return deliver(array("label", label, n, s.outputs),
			wanted("certainty", certainty, n, s.outputs))(s.Region(array("x", x, n, d)))
	})
}

//export goSurrogateInterval
func goSurrogateInterval(
	handle C.uintptr_t, x C.c_doubles, n, d C.size_t, level C.double, noise C.int, lower, upper *C.double,
) C.palc_status {
	return withSurrogate(handle, func(s *surrogate) error {
		return deliver(array("lower", lower, n, s.outputs),
			array("upper", upper, n, s.outputs))(s.Interval(array("x", x, n, d), float64(level), noise != 0))
	})
}

//export goSurrogateCovariance
func goSurrogateCovariance(
	handle C.uintptr_t, x C.c_doubles, n, d C.size_t, output C.size_t, covariance *C.double,
) C.palc_status {
	return withSurrogate(handle, func(s *surrogate) error {
		return deliver(array("covariance", covariance, n, n))(s.Covariance(array("x", x, n, d),
			count("output", output)))
	})
}

//export goSurrogateSample
func goSurrogateSample(
	handle C.uintptr_t, x C.c_doubles, n, d C.size_t, output, draws C.size_t, seed C.uint64_t, y *C.double,
) C.palc_status {
	return withSurrogate(handle, func(s *surrogate) error {
		return deliver(array("y", y, draws, n))(s.Sample(array("x", x, n, d), count("output", output), int(draws),
			uint64(seed)))
	})
}

//export goSurrogateGet
func goSurrogateGet(
	handle C.uintptr_t, name C.c_text, values *C.double, capacity C.size_t, rows, cols *C.size_t,
) C.palc_status {
	return withSurrogate(handle, func(s *surrogate) error {
		a, err := s.Get(text("name", name))
		refuse(err)
		putArray(a, values, capacity, rows, cols)
		return nil
	})
}

//export goSurrogateGetText
func goSurrogateGetText(
	handle C.uintptr_t, name C.c_text, dst *C.char, capacity C.size_t, length *C.size_t,
) C.palc_status {
	return withSurrogate(handle, func(s *surrogate) error {
		value, err := s.GetText(text("name", name))
		refuse(err)
		putText(value, dst, capacity, length)
		return nil
	})
}
