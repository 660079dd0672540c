package frozen

import (
	"slices"

	"libpalc/internal/model/condition"
	"libpalc/internal/model/field"
	"libpalc/internal/study/plan"
)

// Origin is what a surrogate knows of its study's runs, so that its designs keep to the same conditions.
type Origin struct {
	// These are as in condition.Record.
	Runs    Block `json:"runs"`
	Failed  Block `json:"failed"`
	Results Block `json:"results"`
	Seen    Block `json:"seen"`
	Dear    []int `json:"dear"`
	// Summaries has that of each derived output, and is empty for any other.
	Summaries []string `json:"summaries"`
	// Sources has the field that each is derived from, or 0.
	Sources []int `json:"sources"`
	// Reaches has the posterior.Guide's Reach for each, or 0.
	Reaches []float64 `json:"reaches"`
	// These are as in inverse.Models.
	Starts Block `json:"starts"`
	Listed bool  `json:"listed"`
}

func freezeOrigin(v plan.View) Origin {
	r, starts := v.Record(), v.Starts()
	o := Origin{
		Runs: newBlock(r.X), Failed: newBlock(r.Failed), Results: newBlock(r.Y), Seen: newBlock(r.Seen), Dear: r.Dear,
		Starts: Block{starts.Rows, len(v.Settings.Space), starts.Data}, Listed: v.Settings.Pool.Rows > 0,
	}
	o.Reaches = make([]float64, len(v.Settings.Outputs))
	for k, output := range v.Settings.Outputs {
		if v.Derived(k) != nil {
			o.Reaches[k] = v.Fit(k).Guide.Reach
		}
		o.Summaries = append(o.Summaries, string(output.Summary))
		o.Sources = append(o.Sources, max(output.Field, 0))
	}
	return o
}

func (o Origin) fits(m *Model) bool {
	n, columns, outputs := o.Runs.Rows, len(m.Columns), len(m.Outputs)+len(m.Fields)
	unknown := func(name string) bool { return name != "" && !slices.Contains(field.Summaries, field.Summary(name)) }
	return o.Runs.is(n, columns) && o.Failed.is(o.Failed.Rows, columns) && o.Results.is(n, outputs) &&
		o.Seen.is(n, outputs) && within(o.Dear, n) && o.Starts.is(o.Starts.Rows, len(m.Inputs)) &&
		len(o.Summaries) == len(m.Outputs) && !slices.ContainsFunc(o.Summaries, unknown) &&
		len(o.Reaches) == len(m.Outputs) && len(o.Sources) == len(m.Outputs) && within(o.Sources, max(len(m.Fields), 1))
}

func (o Origin) record() *condition.Record {
	return &condition.Record{
		X: o.Runs.matrix(), Failed: o.Failed.matrix(), Y: o.Results.matrix(), Seen: o.Seen.matrix(), Dear: o.Dear,
	}
}
