package core

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync/atomic"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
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

// at checks x, and calls answer on this goroutine.
func (s *Surrogate) at(x Array, answer func(*work.Team, frozen.Points) array.Array) (result Array, err error) {
	err = work.Run(context.Background(), 1, func(team *work.Team) {
		points := s.frozen.Space.WithLevel(array.Array(x))
		work.Must(s.frozen.Check(points))
		result = Array(answer(team, s.labelled(points)))
	})
	return result, err
}

// labelled returns points with what the user's partition function says of them.
func (s *Surrogate) labelled(x array.Array) frozen.Points {
	points := frozen.Points{Array: x}
	if s.partition != nil && x.Rows > 0 {
		work.Reserve(len(x.Data)+2*x.Rows, "the labels")
		points.Labels = linalg.Filled(x.Rows, math.NaN())
		if err := s.partition(points.Clone(), points.Labels); err != nil {
			work.Abort(fault.New(ErrCallback, "partition: %w", err))
		}
		_, err := array.WholeNumbers("partition", points.Labels)
		work.Must(err)
	}
	return points
}

// Mean is as Study's.
func (s *Surrogate) Mean(x Array) (Array, error) {
	return s.at(x, func(team *work.Team, x frozen.Points) array.Array {
		return array.Beside(s.frozen.Answer(team, simd.Means, x, 1, false))
	})
}

// Predict is as Study's.
func (s *Surrogate) Predict(x Array) (Array, error) {
	return s.at(x, func(team *work.Team, x frozen.Points) array.Array {
		return array.Beside(s.frozen.Answer(team, simd.Means, x, 1, true))
	})
}

// Gradient is as Study's.
func (s *Surrogate) Gradient(x Array) (Array, error) {
	return s.at(x, func(team *work.Team, points frozen.Points) array.Array {
		gradient, _ := s.frozen.Answer(team, simd.Gradients, points, points.Cols, false)
		return s.frozen.Space.SlopesOf(x.Cols, gradient)
	})
}

// Region is as Study's.
func (s *Surrogate) Region(x Array) (Array, error) {
	return s.at(x, func(team *work.Team, x frozen.Points) array.Array {
		labels, certainty := s.frozen.Answer(team, simd.Regions, x, 1, true)
		for i := 0; i < len(labels.Data) && x.Labels != nil; i++ {
			labels.Data[i], certainty.Data[i] = x.Labels[i/labels.Cols], 1
		}
		return array.Beside(labels, certainty)
	})
}

// Interval is as Study's, or with noise as its ResultInterval.
func (s *Surrogate) Interval(x Array, level float64, noise bool) (Array, error) {
	return s.at(x, func(team *work.Team, x frozen.Points) array.Array {
		z, err := normalReach(level)
		work.Must(err)
		return array.Beside(s.frozen.Interval(team, x, z, noise))
	})
}

func (s *Surrogate) checkOutput(output int) {
	if m := len(s.frozen.Outputs); output < 0 || output >= m {
		work.Abort(fault.Argument("output is %d, counted from 0, but the surrogate has %d", output, m))
	}
}

// Covariance returns that of one output, counted from 0, between the rows of x.
func (s *Surrogate) Covariance(x Array, output int) (Array, error) {
	return s.at(x, func(team *work.Team, x frozen.Points) array.Array {
		s.checkOutput(output)
		return s.frozen.Covariance(team, output, x)
	})
}

// Sample returns a row for each joint draw of one output at the rows of x. A seed always gives the same draws.
func (s *Surrogate) Sample(x Array, output, draws int, seed uint64) (Array, error) {
	return s.at(x, func(team *work.Team, x frozen.Points) array.Array {
		const mostDraws = 10_000_000
		if s.checkOutput(output); draws < 1 || draws > mostDraws {
			work.Abort(fault.WrongValue("draws", draws, fmt.Sprintf("from 1 to %d", mostDraws)))
		}
		return s.frozen.Sample(team, output, x, draws, seed)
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
	for _, f := range s.frozen.Settings().Fields {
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
