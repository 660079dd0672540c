package intake

import (
	"fmt"
	"math"
	"slices"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/study/ledger"
	"libpalc/internal/study/settings"
	"libpalc/internal/study/space"
)

// Convert returns a ledger's runs under other settings, whose inputs and outputs are matched by name. earlier has the
// value that each new input had in those runs. It refuses a change that would lose a result, or change its meaning.
func Convert(l ledger.Ledger, from, to *settings.Settings, earlier map[string]float64) (ledger.Ledger, error) {
	c := converter{from: from, to: to, earlier: earlier}
	if err := c.checkDropped(&l); err != nil {
		return l, err
	}
	for _, list := range l.Lists() {
		runs := slices.Clone(*list)
		for i := range runs {
			if err := c.convert(&runs[i]); err != nil {
				return l, err
			}
		}
		*list = runs
	}
	if !to.SamePool(from) {
		before := from.Pool
		if !c.sameInputs() {
			before = array.Array{}
		}
		l.ChangePool(to.Space, before, to.Pool)
	}
	return l, nil
}

type converter struct {
	from, to *settings.Settings
	earlier  map[string]float64
}

// sameInputs reports whether a point's coordinates mean what they did.
func (c converter) sameInputs() bool {
	return slices.EqualFunc(c.from.Space, c.to.Space, func(a, b space.Axis) bool {
		return a.Name == b.Name && slices.Equal(a.Labels, b.Labels)
	})
}

func (c converter) checkDropped(l *ledger.Ledger) error {
	runs := l.All()
	for j := range c.from.Space {
		varied := slices.ContainsFunc(runs, func(r ledger.Run) bool { return r.X[j] != runs[0].X[j] })
		if title := c.from.Space.Title(j); varied && c.to.FindInput(title) < 0 {
			return fault.Argument("the input %q is gone, but the runs so far differ in it; keep it, with narrow "+
				"bounds if it is now to stay put", title)
		}
	}
	for k, output := range c.from.Outputs {
		own := slices.ContainsFunc(l.Observed, func(r ledger.Run) bool {
			return !math.IsNaN(r.Y[k]) && (output.Summary == "" || r.Fields[output.Field] == nil)
		})
		now := slices.Index(c.to.OutputNames(), output.Name)
		if own && now < 0 {
			return fault.Argument("the output %q is gone, and its results would be lost; keep it, with an output "+
				"weight of 0 if it no longer matters", output.Name)
		}
		if own && output.Summary == "" && c.to.Outputs[now].Summary != "" {
			return fault.Argument("the output %q has results of its own, so a derived one needs another name",
				output.Name)
		}
	}
	for f, field := range c.from.Fields {
		switch now := c.to.FindField(field.Name); {
		case len(l.HavingField(f)) == 0:
		case now < 0:
			return fault.Argument("the field %q is gone, and its results would be lost", field.Name)
		case c.to.Fields[now].Size != field.Size:
			return fault.Argument("the field %q now has %d values, but its results have %d; give the new one another "+
				"name", field.Name, c.to.Fields[now].Size, field.Size)
		}
	}
	return nil
}

func (c converter) convert(r *ledger.Run) error {
	x := make([]float64, len(c.to.Space))
	for j := range x {
		value, err := c.input(j, r.X)
		if err != nil {
			return fault.Argument("run %d does not fit the input %q: %w", r.ID, c.to.Space.Title(j), err)
		}
		x[j] = value
	}
	r.X = x
	if r.Y == nil {
		return nil
	}
	var fields [][]float64
	for _, field := range c.to.Fields {
		fields = append(fields, nil)
		if f := c.from.FindField(field.Name); f >= 0 {
			fields[len(fields)-1] = r.Fields[f]
		}
	}
	r.Y, r.Fields = c.outputs(r.Y), fields
	if r.Noise != nil {
		r.Noise = c.noise(r.Noise)
	}
	c.to.Derive(r.Y, r.Fields)
	if err := c.to.CheckResults(r.Y, true); err != nil {
		return fault.Argument("run %d does not fit: %w", r.ID, err)
	}
	return nil
}

func (c converter) noise(old []float64) []float64 {
	noise := c.outputs(old)
	if len(old) == len(c.from.Outputs) {
		return noise
	}
	noise = append(noise, linalg.Filled(c.to.NoiseSize()-len(noise), math.NaN())...)
	for _, field := range c.to.Fields {
		if f := c.from.FindField(field.Name); f >= 0 && c.from.Fields[f].NoiseIn(old) != nil {
			_ = field.SetNoise(noise, c.from.Fields[f].NoiseIn(old)) // with other components it is unknown again
		}
	}
	return noise
}

func (c converter) outputs(old []float64) []float64 {
	values := make([]float64, len(c.to.Outputs))
	for k, output := range c.to.Outputs {
		values[k] = math.NaN()
		if was := slices.Index(c.from.OutputNames(), output.Name); was >= 0 {
			values[k] = old[was]
		}
	}
	return values
}

func (c converter) input(j int, old []float64) (float64, error) {
	a, title := &c.to.Space[j], c.to.Space.Title(j)
	value, given := c.earlier[title]
	if k := c.from.FindInput(title); k >= 0 {
		was := &c.from.Space[k]
		value = old[k]
		if (was.Kind == space.Choice) != (a.Kind == space.Choice) {
			return 0, fmt.Errorf("labels cannot become numbers, nor numbers labels")
		}
		if a.Kind == space.Choice {
			value = float64(slices.Index(a.Labels, was.Show(value)))
		}
		if value < 0 && a.Kind == space.Choice {
			return 0, fmt.Errorf("it has the label %q, which is gone", was.Show(old[k]))
		}
	} else if !given {
		return 0, fmt.Errorf("the input is new, so say what it was in the runs so far, as %s = … under [earlier]",
			title)
	}
	if why := a.Objection(value, space.MaxOutside); why != "" {
		return 0, fmt.Errorf("it has the value %v, but %s", value, why)
	}
	return value, nil
}
