package frozen

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
	"libpalc/internal/model/field"
	"libpalc/internal/study/domain"
	"libpalc/internal/study/inverse"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
)

func rowsOf(a array.Array) (rows [][]float64) {
	for i := range a.Rows {
		rows = append(rows, a.Row(i))
	}
	return rows
}

func fromRows(rows [][]float64) (a array.Array) {
	for _, row := range rows {
		a.Append(row...)
	}
	return a
}

// freezeRules records what a match must keep to. The largest number stands for no limit.
func (m *Model) freezeRules(v plan.View) {
	s, bounds := v.Settings, v.Settings.Space.Bounds()
	correlation, _ := s.Option("correlation").(array.Array)
	m.Bounds, m.Correlation = bounds[:], rowsOf(correlation)
	m.Inequalities, m.Equalities = rowsOf(s.Inequalities), rowsOf(s.Equalities)
	for k := range s.Outputs {
		lower, upper := v.Limits(k)
		m.Limits = append(m.Limits, []float64{max(lower, -math.MaxFloat64), min(upper, math.MaxFloat64)})
	}
	if s.Feasible != nil {
		m.Functions = []string{"feasible"}
	}
}

func (m *Model) checkRules() error {
	d := len(m.Inputs)
	shaped := func(key string, rows [][]float64, count, length int) error {
		ragged := slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != length })
		return require(!ragged && (len(rows) == count || len(rows) == 0), key,
			fmt.Sprintf("have %d rows of %d values", count, length))
	}
	return cmp.Or(
		shaped("bounds", m.Bounds, 2, d), shaped("limits", m.Limits, len(m.Outputs), 2),
		shaped("correlation", m.Correlation, d, d),
		shaped("inequalities", m.Inequalities, len(m.Inequalities), d+1),
		shaped("equalities", m.Equalities, len(m.Equalities), d+1),
	)
}

// Settings returns as much of the study's as the surrogate knows.
func (m *Model) Settings() *settings.Settings {
	s := &settings.Settings{Inequalities: fromRows(m.Inequalities), Equalities: fromRows(m.Equalities)}
	s.Space, _ = m.space()
	for j := 0; j < len(s.Space) && len(m.Bounds) > 0; j++ {
		s.Space[j].Lower, s.Space[j].Upper = m.Bounds[0][j], m.Bounds[1][j]
	}
	for k, o := range m.Outputs {
		output := settings.Output{Name: o.Name, Log: o.Log, Lower: math.Inf(-1), Upper: math.Inf(1)}
		if len(m.Limits) > 0 && m.Limits[k][0] > -math.MaxFloat64 {
			output.Lower = m.Limits[k][0]
		}
		if len(m.Limits) > 0 && m.Limits[k][1] < math.MaxFloat64 {
			output.Upper = m.Limits[k][1]
		}
		s.Outputs = append(s.Outputs, output)
	}
	for _, f := range m.Fields {
		where := array.Array{Rows: f.Coordinates.Rows, Cols: f.Coordinates.Cols, Data: f.Coordinates.Values}
		s.Fields = append(s.Fields, settings.Field{Name: f.Name, Shape: f.Shape, Size: f.size(),
			Components: f.Components, Where: where})
	}
	return s
}

// Models returns the surrogate as package inverse takes it, and the chance of meeting the limits by a normal
// approximation. labelled adds what the user's partition function says.
func (s *Surrogate) Models(
	team *work.Team, labelled func(array.Array) Points,
) (inverse.Models, func(array.Array) []float64) {
	if len(s.Functions) > 0 {
		work.Abort(fault.Argument("a surrogate cannot hold the study's feasible function; ask the study, or state " +
			"linear constraints"))
	}
	own := s.Settings()
	if len(s.Correlation) > 0 {
		work.Must(own.Space.Correlate(fromRows(s.Correlation)))
	}
	constraints := domain.Constraints{Inequalities: own.Inequalities, Equalities: own.Equalities}
	m := inverse.Models{
		Settings: own, Domain: domain.New(own.Space.Dearest(), constraints, 0), Starts: array.New(0, len(own.Space)),
		Field: s.Field, ToUnit: s.toUnit,
		Derived: func(k int) *field.Derived { return s.guides[k].derived },
		Spread:  func(k int) float64 { return s.Outputs[k].scale().Slope(0) },
		Limits:  func(k int) (lower, upper float64) { return own.Outputs[k].Lower, own.Outputs[k].Upper },
		Output: func(k int, x array.Array, deviation bool) (mean, sd []float64) {
			points := labelled(x)
			means, deviations := s.fromTables(team, simd.Means, points, 1, deviation)
			if s.amend(team, simd.Means, points, k, means, deviations); deviation {
				sd = deviations.Column(k)
			}
			return means.Column(k), sd
		},
	}
	return m, func(x array.Array) []float64 {
		chances := linalg.Filled(x.Rows, 1)
		for k, output := range own.Outputs {
			if output.Limited() {
				mean, sd := m.Output(k, x, true)
				for i := range chances {
					normal := distuv.Normal{Mu: mean[i], Sigma: sd[i] + 1e-300}
					chances[i] *= normal.CDF(output.Upper) - normal.CDF(output.Lower)
				}
			}
		}
		return chances
	}
}

// CheckTargets returns an error if an output with a target or a limit had no result.
func (s *Surrogate) CheckTargets(targets []settings.Target) error {
	for _, k := range s.Unknown {
		sought := slices.ContainsFunc(targets, func(t settings.Target) bool { return t.Output == k })
		if sought || s.Settings().Outputs[k].Limited() {
			return fault.Argument("the answer depends on the output %q, which had no result", s.Outputs[k].Name)
		}
	}
	return nil
}
