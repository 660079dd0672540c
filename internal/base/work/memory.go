package work

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"libpalc/internal/base/system"
)

// ErrMemory means that the system would not grant an allocation.
var ErrMemory = errors.New("not enough memory")

// Room returns an error unless there is room for this many more doubles.
func Room(doubles int, purpose string) error {
	if !CanAllocate(8 * doubles) {
		return fmt.Errorf("%w: %s needs about %d MB more", ErrMemory, purpose, doubles>>17)
	}
	return nil
}

// Reserve ends the enclosing Run unless there is room for this many more doubles.
func Reserve(doubles int, purpose string) { Must(Room(doubles, purpose)) }

// Recycle collects the garbage if this many doubles are about to be allocated, and that is a lot. They can then take
// the place of what they replace.
func Recycle(doubles int) {
	if 8*doubles > 4*trivial {
		runtime.GC()
	}
}

const (
	trivial = 8 << 20
	// A call's small allocations need this much: in addresses, since Go's heap grows in large steps, and in pages.
	addressSlack, pageSlack = 256 << 20, 32 << 20
	// A thread needs this much: addresses for its stack and for malloc's arena, and pages for its workspace.
	threadAddresses, threadPages = 160 << 20, 16 << 20
)

// CanAllocate reports whether the system would grant this many more bytes.
// Go ends the process when an allocation fails, so large ones are asked about first.
func CanAllocate(bytes int) bool {
	fits := func() bool { return system.Grants(bytes+addressSlack) && system.Spare() > bytes+pageSlack }
	if bytes < trivial || fits() {
		return true
	}
	debug.FreeOSMemory()
	return fits()
}

// lastRoomy is when a control group last had room for many threads, in nanoseconds. Asking takes as long as a
// prediction.
var lastRoomy atomic.Int64

// affordable returns how many of the wanted threads there is memory for, or an error if there is none for a call at
// all.
func affordable(threads int) (int, error) {
	const recently = 100 * time.Millisecond
	if now := time.Now().UnixNano(); now-lastRoomy.Load() > int64(recently) {
		spare := system.Spare()
		if spare < pageSlack && !CanAllocate(trivial) {
			return 0, fmt.Errorf("%w: the job's or the container's limit leaves %d MB", ErrMemory, max(spare, 0)>>20)
		}
		if room := (spare - pageSlack) / threadPages; room < threads {
			threads = max(room, 1)
		} else {
			lastRoomy.Store(now)
		}
	}
	if !system.AddressLimited() {
		return threads, nil
	}
	processors := limitProcessors()
	if processors == 0 {
		return 0, tooFewAddresses(addressSlack)
	}
	return min(threads, processors), nil
}

// limitProcessors keeps Go to as many processors as there are addresses for, since its collector starts a thread
// for each. It returns that number, which may be 0.
func limitProcessors() int {
	processors := runtime.GOMAXPROCS(0)
	for processors > 0 && !system.Grants(addressSlack+(processors-1)*threadAddresses) {
		processors /= 2
	}
	if kept := max(processors, 1); kept < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(kept)
	}
	return processors
}

func tooFewAddresses(wanted int) error {
	return fmt.Errorf("%w: the limit from ulimit leaves less than %d MB", ErrMemory, wanted>>20)
}

// Cushion is addresses that are set aside, so that a process that has run out can still record results and save them.
type Cushion struct{ release func() }

// NewCushion sets the addresses aside, if they can be had. They take no memory.
func NewCushion() Cushion {
	const addresses = 240 << 20
	return Cushion{release: sync.OnceFunc(system.SetAside(addresses))}
}

// Admit returns an error unless there are addresses for a call that computes nothing. Any allocation may make the heap
// grow.
func (c Cushion) Admit() error {
	if !system.AddressLimited() {
		return nil
	}
	if !system.Grants(addressSlack) {
		c.release() // first, since even giving up processors allocates
	}
	if limitProcessors() == 0 && !system.Grants(threadAddresses) {
		return tooFewAddresses(threadAddresses)
	}
	return nil
}
