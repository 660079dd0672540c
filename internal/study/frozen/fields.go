package frozen

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/document"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/field"
	"libpalc/internal/study/plan"
)

// Field is a field.Model as plain data. One that had no result has no runs.
type Field struct {
	Name        string  `json:"name"`
	Shape       []int   `json:"shape"`
	Components  int     `json:"components"`
	Coordinates Block   `json:"coordinates"`
	Runs        Block   `json:"runs"`
	Values      Block   `json:"values"`
	Kernels     Block   `json:"kernels"`
	Modes       Block   `json:"modes"`
	Deviations  Block   `json:"deviations"`
	Share       float64 `json:"share"`
	Spread      float64 `json:"spread"`
	Networks    Block   `json:"networks"`
	Where       Block   `json:"where"`
	Units       Block   `json:"units"`
	Fitted      Block   `json:"fitted"`
}

// Block is a matrix.
type Block struct {
	Rows   int             `json:"rows"`
	Cols   int             `json:"cols"`
	Values document.Packed `json:"values"`
}

// Guide is an ensemble.Guide that takes its opinion from a field.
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
		m = m.Take(linalg.Indices(m.Rows))
	}
	return Block{m.Rows, m.Cols, m.Data[:m.Rows*m.Cols]}
}

func (b Block) matrix() linalg.Matrix { return linalg.Wrap(b.Values, b.Rows, b.Cols) }

func (b Block) damaged() bool {
	return b.Rows < 0 || b.Cols < 0 || float64(b.Rows)*float64(b.Cols) != float64(len(b.Values))
}

func (f *Field) size() int {
	size := 1
	for _, length := range f.Shape {
		size *= length
	}
	return size
}

func (f *Field) model() *field.Model {
	return &field.Model{
		X: f.Runs.matrix(), Y: f.Values.matrix(), Components: f.Components, Kernels: f.Kernels.matrix(),
		Modes: f.Modes.matrix(), Deviations: f.Deviations.Values, Share: f.Share, Spread: f.Spread,
		Networks: f.Networks.matrix(), Where: f.Where.matrix(), Units: f.Units.Values, Fitted: f.Fitted.matrix(),
	}
}

func (m *Model) freezeFields(v plan.View) {
	row := func(values []float64) Block { return Block{1, len(values), values} }
	for k, own := range v.Settings.Fields {
		f := Field{Name: own.Name, Shape: own.Shape, Components: own.Components}
		if f.Coordinates = (Block{own.Where.Rows, own.Where.Cols, own.Where.Data}); len(v.HavingField(k)) > 0 {
			model := v.Field(k).Model
			f.Runs, f.Values, f.Kernels = newBlock(model.X), newBlock(model.Y), newBlock(model.Kernels)
			f.Modes, f.Deviations, f.Share, f.Spread = newBlock(model.Modes), row(model.Deviations), model.Share,
				model.Spread
			f.Networks, f.Where = newBlock(model.Networks), newBlock(model.Where)
			f.Units, f.Fitted = row(model.Units), newBlock(model.Fitted)
		}
		m.Fields = append(m.Fields, f)
	}
	for k, output := range v.Settings.Outputs {
		if derived, guide := v.Derived(k), v.Fit(k).Guide; derived != nil {
			m.Guides = append(m.Guides, Guide{k, output.Field, string(output.Summary), derived.Places, guide.Share,
				guide.Shrinkage})
		}
	}
}

func (m *Model) checkFields(columns int) error {
	for k, f := range m.Fields {
		blocks := []Block{f.Coordinates, f.Runs, f.Values, f.Kernels, f.Modes, f.Deviations, f.Networks, f.Where,
			f.Units, f.Fitted}
		whole := len(f.Shape) > 0 && slices.Min(f.Shape) > 0 && !slices.ContainsFunc(blocks, Block.damaged) &&
			(f.Runs.Rows == 0 || (f.model().Consistent(columns) && f.Values.Cols == f.size()))
		if !whole {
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

// guided is an output's second opinion.
type guided struct {
	ensemble.Guide
	derived *field.Derived
}

func (s *Surrogate) prepareFields(team *work.Team) {
	s.guides = map[int]guided{}
	for _, f := range s.Fields {
		model := f.model()
		model.Prepare(team)
		s.fields = append(s.fields, model)
	}
	for _, g := range s.Guides {
		derived := field.NewDerived(team, s.fields[g.Field], field.Summary(g.Summary), g.Places)
		s.guides[g.Output] = guided{ensemble.Guide{At: derived.At, Share: g.Share, Shrinkage: g.Shrinkage}, derived}
	}
}

// Field returns the model of one.
func (s *Surrogate) Field(index int) *field.Model {
	if s.Fields[index].Runs.Rows == 0 {
		work.Abort(fault.Argument("the field %q had no result when the surrogate was made", s.Fields[index].Name))
	}
	return s.fields[index]
}

// Plain reports whether the tables alone give every answer about the outputs.
func (s *Surrogate) Plain() bool { return len(s.Outputs) > 0 && len(s.Guides)+len(s.Unknown) == 0 }

// shrinkage returns the factor on the deviations of an output's own model. It is NaN if the output is unknown.
func (s *Surrogate) shrinkage(output int) float64 {
	if slices.Contains(s.Unknown, output) {
		return math.NaN()
	}
	return cmp.Or(s.guides[output].Shrinkage, 1)
}

// recentre returns a function that turns a value from an output's own model, at a row of x, into the final one.
func (s *Surrogate) recentre(team *work.Team, output int, x Points) func(row int, value float64) float64 {
	g, isGuided := s.guides[output]
	if !isGuided {
		factor := s.shrinkage(output)
		return func(_ int, value float64) float64 { return factor * value }
	}
	means, _ := s.fromTables(team, simd.Means, x, 1, false)
	own := means.Column(output)
	blended := g.Blend(team, s.toUnit(x.Array), own)
	return func(row int, value float64) float64 { return blended[row] + g.Shrinkage*(value-own[row]) }
}

// amend applies an output's guide, or its being unknown, to the tables' answers.
func (s *Surrogate) amend(team *work.Team, q simd.Question, x Points, k int, first, second array.Array) {
	g, isGuided := s.guides[k]
	switch {
	case q == simd.Means && isGuided:
		first.SetColumn(k, g.Blend(team, s.toUnit(x.Array), first.Column(k)))
	case q == simd.Gradients && isGuided:
		at := func(u linalg.Matrix) linalg.Matrix { return linalg.Wrap(g.At(team, u), u.Rows, 1) }
		for at, slope := range s.Space.Gradient(x.Array, ensemble.Slopes(s.toUnit(x.Array), at)).Data {
			own := &first.Row(at / x.Cols)[k*x.Cols+at%x.Cols]
			*own += g.Share * (slope - *own)
		}
	case q != simd.Regions && slices.Contains(s.Unknown, k):
		width := first.Cols / len(s.Outputs)
		for i := range x.Rows {
			copy(first.Row(i)[k*width:], linalg.Filled(width, math.NaN()))
		}
	}
	for i := 0; i < second.Rows && q == simd.Means; i++ {
		second.Row(i)[k] *= s.shrinkage(k)
	}
}

func (s *Surrogate) toUnit(x array.Array) linalg.Matrix {
	return s.Space.ToUnit(s.Space.AtLastLevel(x))
}
