// Package expert holds the kinds of model that the default weighs against each other. Each is fitted alone.
// A new one is a file here, and a line in Kinds.
package expert

import (
	"math/rand/v2"

	"libpalc/internal/base/codec"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/partition"
	"libpalc/internal/model/tuning"
)

// Expert is what one kind of model has learnt. Its zero value has learnt nothing.
type Expert interface {
	// Learn returns the expert after a lesson. It leaves the receiver as it was.
	Learn(team *work.Team, lesson Lesson) Expert
	// Model returns a mixture of mixture.MaxMembers members given data, which begins with that of the last lesson.
	// It is nil if the expert has nothing to say.
	Model(team *work.Team, settings Settings, data gp.Data) partition.Model
	// Transfer writes or reads what was learnt.
	Transfer(c *codec.Codec)
}

// Settings are the user's choices.
type Settings struct {
	partition.Settings
	// Effort scales the sampling.
	Effort float64
}

// Lesson is the data so far.
type Lesson struct {
	Settings
	Data gp.Data
	// Added counts the rows since the last lesson.
	Added int
	// Search asks for a costly new search. Without it, the earlier rows are on the same scale as before.
	Search bool
	// Forget means that earlier lessons would mislead a search.
	Forget bool
	Random *rand.Rand
}

// Kind is a kind of expert.
type Kind struct {
	Name     tuning.Part
	New      func() Expert
	LogPrior float64
	// Splits means that it has regions.
	Splits bool
}

// Kinds lists the experts. The first that has much weight names the regions.
var Kinds = []Kind{
	{"trees", func() Expert { return &trees{} }, 0, true},
	{"network", func() Expert { return &sampled{} }, tuning.Default.NetworkPrior, false},
	{"plain", func() Expert { return &plain{} }, tuning.Default.PlainPrior, false},
}
