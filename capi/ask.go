package main

// #include "host.h"
import "C"

import (
	"context"
	"maps"
	"slices"
	"strings"

	"libpalc/core"
)

// answered returns a function that hands an answer to the caller, unless out is null.
func answered(out *C.uintptr_t) func(core.Answer, error) error {
	return func(answer core.Answer, err error) error {
		if err != nil || out == nil {
			return err
		}
		return register(answer, out)
	}
}

//export goAsk
func goAsk(handle C.uintptr_t, question C.c_text, arguments C.uintptr_t, out *C.uintptr_t) C.palc_status {
	return withStudy(handle, func(ctx context.Context, s *core.Study) error {
		return answered(out)(s.Ask(ctx, text("question", question), optionsOf(arguments)))
	})
}

//export goSurrogateAsk
func goSurrogateAsk(handle C.uintptr_t, question C.c_text, arguments C.uintptr_t, out *C.uintptr_t) C.palc_status {
	return withSurrogate(handle, func(s *surrogate) error {
		return answered(out)(s.Ask(text("question", question), optionsOf(arguments)))
	})
}

// part returns one of an answer. "arrays" and "texts" list those of each kind.
func part[T any](handle C.uintptr_t, name string) T {
	answer := lookUp[core.Answer]("answer", handle)
	lists := map[string][]string{}
	for _, own := range slices.Sorted(maps.Keys(answer)) {
		kind := "arrays"
		if _, isText := answer[own].(string); isText {
			kind = "texts"
		}
		lists[kind] = append(lists[kind], own)
	}
	found := answer[name]
	if name == "arrays" || name == "texts" {
		found = strings.Join(lists[name], "\n")
	}
	value, ok := found.(T)
	if !ok {
		badArgument("name is %.80q, but this answer has the arrays %q and the texts %q", name, lists["arrays"],
			lists["texts"])
	}
	return value
}

//export goAnswerGet
func goAnswerGet(
	handle C.uintptr_t, name C.c_text, values *C.double, capacity C.size_t, rows, cols *C.size_t,
) C.palc_status {
	return guard(func() error {
		putArray(part[core.Array](handle, text("name", name)), values, capacity, rows, cols)
		return nil
	})
}

//export goAnswerGetText
func goAnswerGetText(
	handle C.uintptr_t, name C.c_text, dst *C.char, capacity C.size_t, length *C.size_t,
) C.palc_status {
	return guard(func() error {
		putText(part[string](handle, text("name", name)), dst, capacity, length)
		return nil
	})
}

//export goAnswerDestroy
func goAnswerDestroy(handle C.uintptr_t) C.palc_status {
	return guard(func() error { return release[core.Answer]("answer", handle) })
}
