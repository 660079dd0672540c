package frozen

import (
	"cmp"
	"fmt"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/document"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/coordinate"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/field"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/transform"
	"libpalc/internal/study/frozen/format2"
	"libpalc/internal/study/plan"
)

// Field is a field.Model as plain data. One that had no result has no runs.
type Field struct {
	Name        string `json:"name"`
	Shape       []int  `json:"shape"`
	Components  int    `json:"components"`
	Coordinates Block  `json:"coordinates"`
	Runs        Block  `json:"runs"`
	Values      Block  `json:"values"`
	// Kernels and Modes give the runs' weights in format 2.
	Kernels    Block   `json:"kernels"`
	Modes      Block   `json:"modes"`
	Deviations Block   `json:"deviations"`
	Share      float64 `json:"share"`
	Spread     float64 `json:"spread"`
	Networks   Block   `json:"networks"`
	Where      Block   `json:"where"`
	Units      Block   `json:"units"`
	Fitted     Block   `json:"fitted"`
	// Weighing has one item from format 3, if there are runs.
	Weighing []Weighing `json:"weighing"`
}

// Weighing is the mixture that gives a field's runs their weights, and what the field's bands need.
type Weighing struct {
	Mixture Output `json:"mixture"`
	// Columns has the leading components of each run, and Sizes the deviation of those that the GPs see after the
	// first.
	Columns Block        `json:"columns"`
	Sizes   []float64    `json:"sizes"`
	Scales  []ValueScale `json:"scales"`

	LeftOut   Block     `json:"left_out"`
	Variances []float64 `json:"variances"`
	Unseen    Block     `json:"unseen"`

	Steady     float64 `json:"steady"`
	Nearby     float64 `json:"nearby"`
	Contrast   float64 `json:"contrast"`
	Flattening float64 `json:"flattening"`
	Noise      Block   `json:"noise"`
	NoiseShare float64 `json:"noise_share"`
	Filled     Block   `json:"filled"`
}

// ValueScale maps a field's values to the user's, as an Output's keys of the same names do.
type ValueScale struct {
	Log  bool      `json:"log"`
	From []float64 `json:"knots_from"`
	To   []float64 `json:"knots_to"`
}

// Block is a matrix.
type Block struct {
	Rows   int             `json:"rows"`
	Cols   int             `json:"cols"`
	Values document.Packed `json:"values"`
}

// Guide is a posterior.Guide that takes its opinion from a field.
type Guide struct {
	Output    int     `json:"output"`
	Field     int     `json:"field"`
	Summary   string  `json:"summary"`
	Places    []int   `json:"places"`
	Share     float64 `json:"share"`
	Shrinkage float64 `json:"shrinkage"`
}

func newBlock(m linalg.Matrix) Block {
	if m.Stride != m.Cols {
		m = m.Clone()
	}
	return Block{m.Rows, m.Cols, m.Data[:m.Rows*m.Cols]}
}

func rowBlock(values []float64) Block { return Block{1, len(values), values} }

func (b Block) matrix() linalg.Matrix { return linalg.Wrap(b.Values, b.Rows, b.Cols) }

func (b Block) array() array.Array { return array.Array{Rows: b.Rows, Cols: b.Cols, Data: b.Values} }

func (b Block) damaged() bool {
	return b.Rows < 0 || b.Cols < 0 || float64(b.Rows)*float64(b.Cols) != float64(len(b.Values))
}

func (b Block) is(rows, cols int) bool { return !b.damaged() && b.Rows == rows && b.Cols == cols }

func (b Block) isEmptyOr(rows, cols int) bool {
	return b.is(rows, cols) || (b.Rows == 0 && !b.damaged()) || b.is(1, 0)
}

func (f *Field) size() int {
	size := 1
	for _, length := range f.Shape {
		size *= length
	}
	return size
}

func (f *Field) networks() *coordinate.Ensemble {
	return &coordinate.Ensemble{Weights: f.Networks.matrix(), Where: f.Where.matrix(), Units: f.Units.Values}
}

// thaw returns the model of a field that has runs.
func (f *Field) thaw(team *work.Team) *field.Model {
	m := &field.Model{
		X: f.Runs.matrix(), Y: f.Values.matrix(), Components: f.Components, Share: f.Share, Networks: f.networks(),
		Fitted: f.Fitted.matrix(), Bands: field.Bands{Deviations: f.Deviations.Values, Steady: 1, Spread: f.Spread},
	}
	if len(f.Weighing) == 0 {
		weigher := format2.New(team, f.Runs.matrix(), f.Kernels.matrix(), f.Modes.matrix())
		m.Weigher = weigher
		m.LeftOut, m.Variances = weigher.LeftOut()
		return m
	}
	w := &f.Weighing[0]
	m.Columns = w.Columns.matrix()
	minor := &gp.Minor{Y: m.Columns.TakeColumns(linalg.Indices(1 + len(w.Sizes))[1:]), Sizes: w.Sizes}
	m.Weigher = field.NewWeigher(
		team,
		thaw(team, &w.Mixture, f.Runs.Cols, minor),
		f.Runs.Rows,
		linalg.New(0, f.Runs.Cols),
	)
	for _, s := range w.Scales {
		m.Scales = append(
			m.Scales,
			transform.Scale{Log: s.Log, Spread: 1, Gaps: transform.Gaps{Closed: s.From, Open: s.To}},
		)
	}
	m.LeftOut = w.LeftOut.matrix()
	m.Variances = w.Variances
	m.Unseen = w.Unseen.matrix()
	m.Steady, m.Nearby, m.Contrast = w.Steady, w.Nearby, w.Contrast
	m.Flattening, m.NoiseShare, m.Filled = w.Flattening, w.NoiseShare, w.Filled.matrix()
	if len(w.Noise.Values) > 0 {
		m.Noise = w.Noise.Values
	}
	m.Prepare()
	return m
}

func (m *Model) freezeFields(team *work.Team, v plan.View, cloud linalg.Matrix) {
	for k, own := range v.Settings.Fields {
		f := Field{Name: own.Name, Shape: own.Shape, Components: own.Components}
		f.Coordinates = Block{own.Where.Rows, own.Where.Cols, own.Where.Data}
		if len(v.HavingField(k)) > 0 {
			f.freeze(team, v.Field(k), cloud)
		}
		m.Fields = append(m.Fields, f)
	}
	for k, output := range v.Settings.Outputs {
		if derived := v.Derived(k); derived != nil {
			guide := v.Fit(k).Guide
			m.Guides = append(m.Guides, Guide{
				Output: k, Field: output.Field, Summary: string(output.Summary), Places: derived.Places,
				Share: guide.Share, Shrinkage: guide.Shrinkage,
			})
		}
	}
}

func (f *Field) freeze(team *work.Team, fit *ensemble.Fit, cloud linalg.Matrix) {
	model := fit.Field.Model
	f.Runs = newBlock(fit.X)
	f.Values = newBlock(model.Y)
	f.Deviations = rowBlock(model.Deviations)
	if model.Share > 0 {
		f.Share, f.Spread, f.Fitted = model.Share, model.Spread, newBlock(model.Fitted)
		f.Networks, f.Where = newBlock(model.Networks.Weights), newBlock(model.Networks.Where)
		f.Units = rowBlock(model.Networks.Units)
	}
	mixture, leaves := freezeOutput(team, fit, cloud)
	mixture.Name = f.Name
	for i, leaf := range leaves {
		mixture.Components[i].Weights = leaf.Alpha()
	}
	w := Weighing{
		Mixture: mixture, Columns: newBlock(model.Columns), Sizes: leaves[0].Data.Field.Sizes,
		LeftOut: newBlock(model.LeftOut), Variances: model.Variances, Unseen: newBlock(model.Unseen),
		Steady: model.Steady, Nearby: model.Nearby, Contrast: model.Contrast, Noise: rowBlock(model.Noise),
		Flattening: model.Flattening, NoiseShare: model.NoiseShare, Filled: newBlock(model.Filled),
	}
	for _, s := range model.Scales {
		w.Scales = append(
			w.Scales,
			ValueScale{s.Log, append([]float64{}, s.Gaps.Closed...), append([]float64{}, s.Gaps.Open...)},
		)
	}
	f.Weighing = []Weighing{w}
}

// fitsTogether reports whether a field's parts do, for points of so many columns.
func (f *Field) fitsTogether(columns int) bool {
	blocks := []Block{
		f.Coordinates, f.Runs, f.Values, f.Kernels, f.Modes, f.Deviations, f.Networks, f.Where, f.Units, f.Fitted,
	}
	if len(f.Shape) == 0 || slices.Min(f.Shape) < 1 || slices.ContainsFunc(blocks, Block.damaged) {
		return false
	}
	n, size := f.Runs.Rows, f.size()
	if f.Components < 1 || size%f.Components != 0 || !f.Coordinates.isEmptyOr(size/f.Components, f.Coordinates.Cols) {
		return false
	}
	if n == 0 {
		return true
	}
	networks := f.Share == 0 ||
		(len(f.Units.Values) == f.Components && f.networks().Fits(columns, size) && f.Fitted.is(n, size))
	if !networks || f.Runs.Cols != columns || !f.Values.is(n, size) || len(f.Deviations.Values) != size {
		return false
	}
	if len(f.Weighing) == 0 {
		return format2.Fits(f.Runs.matrix(), f.Kernels.matrix(), f.Modes.matrix())
	}
	w := &f.Weighing[0]
	badScale := func(s ValueScale) bool { return len(s.From) != len(s.To) || len(s.From) == 1 }
	return w.Mixture.check(columns) == nil && len(w.Mixture.Runs) == n && w.Columns.is(n, w.Columns.Cols) &&
		len(w.Sizes) < w.Columns.Cols && w.LeftOut.is(n, n) && len(w.Variances) == n && w.Unseen.isEmptyOr(n, size) &&
		w.Filled.isEmptyOr(n, size) && w.Noise.isEmptyOr(1, size) && !slices.ContainsFunc(w.Scales, badScale)
}

func (m *Model) checkFields(columns int) error {
	for k := range m.Fields {
		if !m.Fields[k].fitsTogether(columns) {
			return fmt.Errorf(`"fields": the parts of field %d do not fit together`, k+1)
		}
	}
	for _, g := range m.Guides {
		known := within([]int{g.Output}, len(m.Outputs)) && within([]int{g.Field}, len(m.Fields)) &&
			m.Fields[g.Field].Runs.Rows > 0 && slices.Contains(field.Summaries, field.Summary(g.Summary))
		if err := require(known, "guides", "name an output, a field and a summary"); err != nil {
			return err
		}
		f := &m.Fields[g.Field]
		if err := cmp.Or(
			require(len(g.Places) > 0 && within(g.Places, f.size()/f.Components), "places", "be places of the field"),
			require(g.Summary != "max_von_mises" || f.Components == 3 || f.Components == 6, "summary",
				"suit the field"),
		); err != nil {
			return err
		}
	}
	return nil
}

func (s *Surrogate) prepareFields(team *work.Team) {
	s.fields = make([]*field.Model, len(s.Fields))
	for k := range s.Fields {
		if s.Fields[k].Runs.Rows > 0 {
			s.fields[k] = s.Fields[k].thaw(team)
		}
	}
	for _, g := range s.Guides {
		derived := field.NewDerived(team, s.fields[g.Field], field.Summary(g.Summary), g.Places, len(s.Columns))
		s.derived = append(s.derived, derived)
	}
}
