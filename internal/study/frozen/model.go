// Package frozen is a surrogate that no longer changes: a mixture of GPs as plain data, which can be evaluated from any
// number of threads, saved and exported. docs/file-format.md says what the data means.
package frozen

import (
	"cmp"
	"fmt"

	"libpalc/internal/base/circuit"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/transform"
	"libpalc/internal/study/space"
)

// Model is what a file holds. Its meaning must never change.
type Model struct {
	Format  string  `json:"format"`
	Version int     `json:"version"`
	Inputs  []Input `json:"inputs"`
	// Scaling follows the values 1, the inputs and a label. Columns picks those that the outputs see.
	Scaling []circuit.Node `json:"scaling"`
	Columns []int          `json:"columns"`
	Outputs []Output       `json:"outputs"`

	// The rest is empty in format 1. Unknown lists the outputs that had no result.
	Unknown []int   `json:"unknown"`
	Fields  []Field `json:"fields"`
	Guides  []Guide `json:"guides"`
	// These say where to look for a match. Functions names the constraints that no file can hold.
	Bounds       [][]float64 `json:"bounds"`
	Limits       [][]float64 `json:"limits"`
	Inequalities [][]float64 `json:"inequalities"`
	Equalities   [][]float64 `json:"equalities"`
	Correlation  [][]float64 `json:"correlation"`
	Functions    []string    `json:"functions"`
	// Study has one item from format 3.
	Study []Origin `json:"study"`

	Checksum string `json:"checksum"`
}

// Input describes an input, as far as checking and naming it needs.
type Input struct {
	Name  string  `json:"name"`
	Kind  string  `json:"kind"`
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
	Log   bool    `json:"log"`
}

// Output is a mixture. Each of its circuits follows the values 1, the columns and a label.
type Output struct {
	Name   string      `json:"name"`
	Log    bool        `json:"log"`
	Centre float64     `json:"centre"`
	Spread float64     `json:"spread"`
	From   []float64   `json:"knots_from"`
	To     []float64   `json:"knots_to"`
	Runs   [][]float64 `json:"runs"`

	Widening float64 `json:"widening"`
	Reach    float64 `json:"reach"`
	Doubt    float64 `json:"doubt"`

	Members    []float64      `json:"members"` // their weights
	Routing    []circuit.Node `json:"routing"`
	Components []Component    `json:"components"`

	Voting []circuit.Node `json:"voting"`
	Labels []int          `json:"labels"`
	Votes  []int          `json:"votes"`
}

// Component is a GP, with the gate by which each of some members reaches it.
type Component struct {
	Members []int `json:"members"`
	Gates   []int `json:"gates"`

	Kernel    string         `json:"kernel"`
	Embedding []circuit.Node `json:"embedding"`
	Terms     [][]int        `json:"terms"` // the features of each, and then its amplitude

	Runs    []int     `json:"runs"`
	Weights []float64 `json:"weights"`
	Noise   []float64 `json:"noise"`

	Mean      float64   `json:"mean"`
	MeanKnown bool      `json:"mean_known"`
	Variance  float64   `json:"variance"`
	NewNoise  []float64 `json:"new_noise"` // constant, and proportional
	Warp      []float64 `json:"warp"`      // low, span and bend
}

func (c *Component) warp() gp.Warp { return gp.Warp{Low: c.Warp[0], Span: c.Warp[1], Bend: c.Warp[2]} }

func (o *Output) scale() transform.Scale {
	return transform.Scale{
		Log: o.Log, Centre: o.Centre, Spread: o.Spread, Gaps: transform.Gaps{Closed: o.From, Open: o.To},
	}
}

// space returns the inputs, with their widest bounds.
func (m *Model) space() (s space.Space, err error) {
	for _, input := range m.Inputs {
		a := space.Axis{
			Name: input.Name, Lower: input.Lower, Upper: input.Upper, From: input.Lower, To: input.Upper,
			Log: input.Log,
		}
		if err := a.SetKind(input.Kind); err != nil {
			return nil, fmt.Errorf("kind: %w", err)
		}
		s = append(s, a)
	}
	return s, nil
}

// relaxed returns the inputs as predictions take them: with any value between levels.
func (m *Model) relaxed() (space.Space, error) {
	s, err := m.space()
	for j := range s {
		if s[j].Kind == space.Levels {
			s[j].Kind = space.Real
		}
	}
	return s, cmp.Or(err, s.CheckBounds())
}
