package main

// #include "host.h"
import "C"

import (
	"context"

	"libpalc/core"
)

func opened(out *C.uintptr_t, open func() (*core.Study, error)) C.palc_status {
	return guard(func() error {
		required("study", out)
		study, err := open()
		refuse(err)
		return register(study, out)
	})
}

//export goCreate
func goCreate(lower, upper C.c_doubles, d C.size_t, options C.uintptr_t, out *C.uintptr_t) C.palc_status {
	return opened(out, func() (*core.Study, error) {
		return core.New(vector("lower", lower, d), vector("upper", upper, d), optionsOf(options))
	})
}

//export goLoad
func goLoad(path C.c_text, options C.uintptr_t, out *C.uintptr_t) C.palc_status {
	return opened(out, func() (*core.Study, error) { return core.Load(text("path", path), optionsOf(options)) })
}

//export goFromJSON
func goFromJSON(json C.c_text, options C.uintptr_t, out *C.uintptr_t) C.palc_status {
	return opened(out, func() (*core.Study, error) { return core.FromJSON(bytes("json", json), optionsOf(options)) })
}

//export goDestroy
func goDestroy(handle C.uintptr_t) C.palc_status {
	return guard(func() error { return release[*core.Study]("study", handle) })
}

//export goConfigure
func goConfigure(handle, options C.uintptr_t) C.palc_status {
	return withStudy(handle, func(_ context.Context, s *core.Study) error { return s.Configure(optionsOf(options)) })
}

//export goSave
func goSave(handle C.uintptr_t, path C.c_text) C.palc_status {
	return withStudy(handle, func(_ context.Context, s *core.Study) error { return s.Save(text("path", path)) })
}

//export goGet
func goGet(handle C.uintptr_t, name C.c_text, values *C.double, capacity C.size_t, rows, cols *C.size_t) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		a, err := s.Get(ctx, text("name", name))
		refuse(err)
		putArray(a, values, capacity, rows, cols)
		return nil
	})
}

//export goGetText
func goGetText(handle C.uintptr_t, name C.c_text, dst *C.char, capacity C.size_t, length *C.size_t) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		value, err := s.GetText(ctx, text("name", name))
		refuse(err)
		putText(value, dst, capacity, length)
		return nil
	})
}

//export goReport
func goReport(handle C.uintptr_t, path C.c_text) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		return s.Report(ctx, text("path", path))
	})
}

// outputs returns how many a study has.
func outputs(s *core.Study) C.size_t {
	limits, _ := s.Get(context.Background(), "limits")
	return C.size_t(limits.Rows)
}

// resultSize returns the length of a run's row of results.
func resultSize(s *core.Study) C.size_t {
	size, _ := s.Get(context.Background(), "result_size")
	return C.size_t(size.Data[0])
}
