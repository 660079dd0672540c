package inverse

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/condition"
)

// limits turns the conditions of a match into excesses, which should not be positive.
type limits struct {
	Models
	conditions condition.Set
	bounds     []bound
	// edges are the conditions that are judged by which runs met them.
	edges []condition.Condition
	// caution is how many deviations each is kept clear by.
	caution float64
}

// bound is one side of an output's limits: side·output ≤ side·limit.
type bound struct {
	output      int
	side, limit float64
	// byPlace means that the output is an extreme of a field, so that the bound holds at each place. That has no kinks.
	byPlace bool
	// offset is added to the prediction, for caution and for what the places leave out.
	offset float64
}

// newLimits returns those of a wish, for a part with a correction of each number.
func (m Models) newLimits(team *work.Team, w Wish, corrections []correction) limits {
	q := condition.Question{Ranges: w.ranges(m.Settings), Number: m.known, Needed: m.Settings.Targeted(w.targets())}
	if w.After != nil {
		m.correctRanges(team, q, w, corrections)
	}
	l := limits{Models: m, conditions: m.Record.Conditions(team, q), caution: distuv.UnitNormal.Quantile(w.Confidence)}
	searched := l.conditions.ForSearch()
	l.edges = searched.OfZones().All()
	for _, limit := range searched.Limits {
		if limit.OnPlateau() {
			l.edges = append(l.edges, limit)
			continue
		}
		k := limit.Output
		for _, b := range []bound{{output: k, side: -1, limit: limit.Lower}, {output: k, side: 1, limit: limit.Upper}} {
			if !math.IsInf(b.limit, 0) {
				b.byPlace = m.Derived(k) != nil && m.Derived(k).Summary.Sign() == b.side
				l.bounds = append(l.bounds, b)
			}
		}
	}
	return l
}

// correctRanges turns a question's limits on the real part into limits on the model. A plateau that the part was seen
// to be on stays as it is: the difference there is only the model's error.
func (m Models) correctRanges(team *work.Team, q condition.Question, w Wish, corrections []correction) {
	const rounding = 1e-9
	after := m.ToUnit(m.Settings.Space.WithLevel(single(w.After)))
	for _, limit := range m.Record.Conditions(team, q).Limits {
		c, own := corrections[limit.Output], &q.Ranges[limit.Output]
		actual, slack := c.of(limit.Number.Mean(team, after)[0]), rounding*m.spread(limit.Output)
		if !limit.OnPlateau() || actual < own.Lower-slack || actual > own.Upper+slack {
			own.Lower, own.Upper = c.undo(own.Lower), c.undo(own.Upper)
		}
	}
}

// signed returns side·output at each row of u, or the values of which that is the largest.
func (l *limits) signed(team *work.Team, b bound, u, anchors linalg.Matrix) linalg.Matrix {
	if b.byPlace {
		return l.Derived(b.output).Locals(team, u, anchors)
	}
	mean := l.Number(b.output).Mean(team, u)
	floats.Scale(b.side, mean)
	return linalg.Wrap(mean, u.Rows, 1)
}

// aim makes each bound agree, at one point, with its output's quantile there. It keeps a margin more, as a share of
// the output's spread.
func (l *limits) aim(team *work.Team, u linalg.Matrix, margin float64) {
	for i, b := range l.bounds {
		lower, upper := l.Number(b.output).Interval(team, u, l.caution, false)
		quantile := upper[0]
		if b.side < 0 {
			quantile = -lower[0]
		}
		l.bounds[i].offset = quantile + margin*l.spread(b.output) - floats.Max(l.signed(team, b, u, u).Data)
	}
}

// excesses returns a row for each row of u, which takes the region of the same row of anchors.
func (l *limits) excesses(team *work.Team, u, anchors linalg.Matrix) array.Array {
	excesses := array.New(u.Rows, 0)
	for _, b := range l.bounds {
		own := l.signed(team, b, u, anchors)
		floats.AddConst(b.offset-b.side*b.limit, own.Data)
		floats.Scale(1/l.spread(b.output), own.Data)
		excesses = array.Beside(excesses, asArray(own))
	}
	for _, edge := range l.edges {
		standing := edge.At(team, u)
		floats.Scale(-1, standing.Margin)
		floats.AddScaled(standing.Margin, l.caution, standing.Deviation)
		excesses = array.Beside(excesses, array.Column(standing.Margin...))
	}
	return excesses
}
