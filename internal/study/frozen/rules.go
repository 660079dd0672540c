package frozen

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/work"
	"libpalc/internal/model/condition"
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
	for _, output := range s.Outputs {
		m.Limits = append(m.Limits, []float64{max(output.Lower, -math.MaxFloat64), min(output.Upper, math.MaxFloat64)})
	}
	m.Study = []Origin{freezeOrigin(v)}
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
		require(len(m.Study) == 0 || m.Study[0].fits(m), "study", "fit the inputs and the outputs"),
	)
}

func (m *Model) settings() *settings.Settings {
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
		if len(m.Study) > 0 {
			output.Summary, output.Field = field.Summary(m.Study[0].Summaries[k]), m.Study[0].Sources[k]
		}
		s.Outputs = append(s.Outputs, output)
	}
	for _, f := range m.Fields {
		where := array.Array{Rows: f.Coordinates.Rows, Cols: f.Coordinates.Cols, Data: f.Coordinates.Values}
		own := settings.Field{Name: f.Name, Shape: f.Shape, Size: f.size(), Components: f.Components, Where: where}
		own.Kinds = settings.KindsOf(own)
		s.Fields = append(s.Fields, own)
	}
	return s
}

// Models returns the surrogate as package inverse takes it.
func (p *Posteriors) Models() inverse.Models {
	if len(p.Functions) > 0 {
		work.Abort(fault.Argument("a surrogate cannot hold the study's feasible function; ask the study, or state " +
			"linear constraints"))
	}
	inputs := slices.Clone(p.Settings.Space)
	if len(p.Correlation) > 0 {
		work.Must(inputs.Correlate(fromRows(p.Correlation)))
	}
	constraints := domain.Constraints{Inequalities: p.Settings.Inequalities, Equalities: p.Settings.Equalities}
	m := inverse.Models{
		Settings: p.Settings, Domain: domain.New(inputs.Dearest(), constraints, 0), Starts: array.New(0, len(inputs)),
		Number: p.Number, Unknown: p.IsUnknown, Field: p.Field, Derived: p.Derived, ToUnit: p.ToUnit,
		Record: &condition.Record{},
	}
	for _, origin := range p.Study {
		m.Record = origin.record()
		m.Starts = origin.Starts.array()
		m.Listed = origin.Listed
	}
	return m
}
