package core

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
	"libpalc/internal/model/posterior"
	"libpalc/internal/study/engine"
	"libpalc/internal/study/frozen"
	"libpalc/internal/study/settings"
)

// Surrogate is a study's model, frozen: later runs do not change it. Any number of goroutines may use it at once.
// Its answers have the shapes of a Study's.
type Surrogate struct {
	frozen *frozen.Surrogate
	// partition is the user's function, or nil.
	partition settings.PointFunc
	warnings  atomic.Value // the text of the latest answer's
}

func (s *Surrogate) warn(lines []string) []string {
	s.warnings.Store(strings.Join(lines, "\n"))
	return lines
}

// Surrogate freezes the study's model. To be faster, it keeps only as many of the mixture's members as its mean needs.
func (s *Study) Surrogate(ctx context.Context) (surrogate *Surrogate, err error) {
	err = s.compute(ctx, func(j *engine.Job) {
		surrogate = &Surrogate{
			frozen: engine.Remember(j, "surrogate", func() *frozen.Surrogate { return frozen.Freeze(j.Team, j.View) }),
		}
		if j.Settings.Partition == settings.ByFunction {
			surrogate.partition = j.Settings.Function
		}
	})
	return surrogate, err
}

// LoadSurrogate opens a saved surrogate. It fits nothing, and gives the same numbers in every later release, up to
// rounding.
func LoadSurrogate(path string) (*Surrogate, error) {
	text, err := readFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot load %s: %w", path, err)
	}
	return decodeSurrogate(text, path)
}

// SurrogateFromJSON is LoadSurrogate for the text of a file, such as the property "json".
func SurrogateFromJSON(text []byte) (*Surrogate, error) { return decodeSurrogate(text, "the text") }

func decodeSurrogate(text []byte, source string) (*Surrogate, error) {
	linalg.Start()
	surrogate := &Surrogate{}
	err := work.Run(context.Background(), 1, func(team *work.Team) {
		work.Reserve(2*len(text), "the file")
		var err error
		surrogate.frozen, err = frozen.Decode(team, text)
		work.Must(err)
	})
	if _, bug := errors.AsType[*work.Panic](err); err != nil && !bug && !errors.Is(err, ErrMemory) {
		err = fault.New(ErrFile, "cannot load %s: %v", source, err)
	}
	if err != nil {
		return nil, err
	}
	return surrogate, nil
}

func (s *Surrogate) portable() error {
	if s.partition == nil {
		return nil
	}
	return fault.Argument("this surrogate's partition is your own function, which cannot be saved or exported; " +
		`configure the study with labelled points or partition "auto", and take its surrogate again`)
}

// Save writes the surrogate as JSON. If it fails, an earlier file at path is left whole. It never replaces a study.
func (s *Surrogate) Save(path string) error {
	if err := s.portable(); err != nil {
		return err
	}
	return writeSparing(path, s.frozen.Encode)
}

// Export writes the mean as C99 that needs only libm. The file wing.c defines void wing(const double *x, double *y).
func (s *Surrogate) Export(path string) error {
	name, err := frozen.FunctionName(path)
	if err := cmp.Or(s.portable(), err, s.frozen.CheckExport()); err != nil {
		return err
	}
	return writeSparing(path, func(w *bufio.Writer) { s.frozen.Export(w, name) })
}

// posteriors returns the surrogate's, for one call.
func (s *Surrogate) posteriors(team *work.Team) *frozen.Posteriors {
	if s.partition == nil {
		return s.frozen.With(team, nil)
	}
	return s.frozen.With(team, s.labels)
}

// labels returns what the user's partition function says of some points.
func (s *Surrogate) labels(x array.Array) []float64 {
	work.Reserve(len(x.Data)+2*x.Rows, "the labels")
	labels := linalg.Filled(x.Rows, math.NaN())
	if err := s.partition(x.Clone(), labels); err != nil {
		work.Abort(fault.New(ErrCallback, "partition: %w", err))
	}
	_, err := array.WholeNumbers("partition", labels)
	work.Must(err)
	return labels
}

// at checks x, and calls answer on this goroutine.
func (s *Surrogate) at(
	x Array, answer func(*work.Team, *frozen.Posteriors, array.Array) array.Array,
) (result Array, err error) {
	err = work.Run(context.Background(), 1, func(team *work.Team) {
		points := s.frozen.Space.WithLevel(array.Array(x))
		work.Must(s.frozen.Check(points))
		result = Array(answer(team, s.posteriors(team), points))
	})
	return result, err
}

// Mean is as Study's.
func (s *Surrogate) Mean(x Array) (Array, error) {
	return s.at(x, func(_ *work.Team, p *frozen.Posteriors, x array.Array) array.Array {
		return array.Beside(p.Answer(simd.Means, x, 1, false))
	})
}

// Predict is as Study's.
func (s *Surrogate) Predict(x Array) (Array, error) {
	return s.at(x, func(_ *work.Team, p *frozen.Posteriors, x array.Array) array.Array {
		return array.Beside(p.Answer(simd.Means, x, 1, true))
	})
}

// Gradient is as Study's.
func (s *Surrogate) Gradient(x Array) (Array, error) {
	return s.at(x, func(_ *work.Team, p *frozen.Posteriors, points array.Array) array.Array {
		gradient, _ := p.Answer(simd.Gradients, points, points.Cols, false)
		return p.Space.SlopesOf(x.Cols, gradient)
	})
}

// Region is as Study's.
func (s *Surrogate) Region(x Array) (Array, error) {
	return s.at(x, func(_ *work.Team, p *frozen.Posteriors, x array.Array) array.Array {
		return array.Beside(p.Answer(simd.Regions, x, 1, true))
	})
}

// Interval is as Study's, or with noise as its ResultInterval.
func (s *Surrogate) Interval(x Array, level float64, noise bool) (Array, error) {
	return s.at(x, func(team *work.Team, p *frozen.Posteriors, x array.Array) array.Array {
		z, err := normalReach(level)
		work.Must(err)
		m, u := len(p.Outputs), p.ToUnit(x)
		work.Reserve(2*x.Rows*m, "the answer")
		ends := array.Array{Rows: x.Rows, Cols: 2 * m, Data: linalg.Filled(2*x.Rows*m, math.NaN())}
		for _, k := range slices.DeleteFunc(linalg.Indices(m), p.IsUnknown) {
			lower, upper := p.Number(k).Interval(team, u, z, noise)
			ends.SetColumn(k, lower)
			ends.SetColumn(m+k, upper)
		}
		return ends
	})
}

// jointly returns a joint answer about one output, which is all NaN if that has had no result.
func (s *Surrogate) jointly(
	x Array, output int, answer func(*work.Team, *posterior.Number, linalg.Matrix) linalg.Matrix,
) (Array, error) {
	return s.at(x, func(team *work.Team, p *frozen.Posteriors, x array.Array) array.Array {
		s.checkOutput(output)
		if x.Rows > maxJoint {
			work.Abort(fault.Argument("x has %d points, but at most %d can be taken jointly", x.Rows, maxJoint))
		}
		found := answer(team, p.Number(output), p.ToUnit(x))
		if p.IsUnknown(output) {
			floats.Scale(math.NaN(), found.Data)
		}
		return asArray(found)
	})
}

func (s *Surrogate) checkOutput(output int) {
	if m := len(s.frozen.Outputs); output < 0 || output >= m {
		work.Abort(fault.Argument("output is %d, counted from 0, but the surrogate has %d", output, m))
	}
}

// Covariance returns that of one output, counted from 0, between the rows of x.
func (s *Surrogate) Covariance(x Array, output int) (Array, error) {
	return s.jointly(x, output, func(team *work.Team, n *posterior.Number, u linalg.Matrix) linalg.Matrix {
		return n.Covariance(team, u)
	})
}

// Sample returns a row for each joint draw of one output at the rows of x. A seed always gives the same draws.
func (s *Surrogate) Sample(x Array, output, draws int, seed uint64) (Array, error) {
	return s.jointly(x, output, func(team *work.Team, n *posterior.Number, u linalg.Matrix) linalg.Matrix {
		const mostDraws = 10_000_000
		if draws < 1 || draws > mostDraws {
			work.Abort(fault.WrongValue("draws", draws, fmt.Sprintf("from 1 to %d", mostDraws)))
		}
		return n.Sample(team, rand.New(rand.NewPCG(seed, uint64(output))), u, draws)
	})
}

// Get returns "lower", "upper", "where:" and a field's name, or "components": how many GPs each output has.
func (s *Surrogate) Get(name string) (Array, error) {
	var counts []int
	for _, output := range s.frozen.Outputs {
		counts = append(counts, len(output.Components))
	}
	switch bounds := s.frozen.Space.Bounds(); name {
	case "lower":
		return Array(array.Column(bounds[0]...)), nil
	case "upper":
		return Array(array.Column(bounds[1]...)), nil
	case "components":
		return Array(column(counts)), nil
	}
	for _, f := range s.frozen.Settings.Fields {
		if name == "where:"+f.Name {
			return Array(f.Where.Clone()), nil
		}
	}
	return Array{}, fault.Argument("name is %.80q, which is not a numeric property of a surrogate", name)
}

// GetText returns "names", "kinds", "outputs", "fields", "unknown" or "warnings", with one on each line, or "json".
func (s *Surrogate) GetText(name string) (string, error) {
	lines := map[string][]string{"outputs": nil, "fields": nil, "derived": nil, "unknown": nil}
	warnings, _ := s.warnings.Load().(string)
	lines["warnings"] = []string{warnings}
	for _, input := range s.frozen.Inputs {
		lines["names"], lines["kinds"] = append(lines["names"], input.Name), append(lines["kinds"], input.Kind)
	}
	for _, output := range s.frozen.Outputs {
		lines["outputs"] = append(lines["outputs"], output.Name)
	}
	for _, f := range s.frozen.Fields {
		shape := strings.ReplaceAll(strings.Trim(fmt.Sprint(f.Shape), "[]"), " ", "\t")
		lines["fields"] = append(lines["fields"], f.Name+"\t"+shape)
	}
	for _, k := range s.frozen.Unknown {
		lines["unknown"] = append(lines["unknown"], s.frozen.Outputs[k].Name)
	}
	switch _, known := lines[name]; {
	case known:
		return strings.Trim(strings.Join(lines[name], "\n"), "\n"), nil
	case name != "json":
		return "", fault.Argument("name is %.80q, which is not a text property of a surrogate", name)
	case s.partition != nil:
		return "", s.portable()
	}
	return asText(s.frozen.Encode)
}

// The C interface reads the tables directly, so that a prediction need not enter Go.
func init() {
	frozen.TablesOf = func(surrogate any) *simd.Program {
		if s := surrogate.(*Surrogate); s.partition == nil && s.frozen.Plain() {
			return &s.frozen.Program
		}
		return nil
	}
}
