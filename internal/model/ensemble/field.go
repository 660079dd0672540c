package ensemble

import (
	"math"
	"slices"

	"libpalc/internal/base/codec"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/coordinate"
	"libpalc/internal/model/field"
	"libpalc/internal/model/outlier"
	"libpalc/internal/model/transform"
	"libpalc/internal/model/tuning"
	"libpalc/internal/model/weigh"
)

// FieldSettings describe an output that has many values.
type FieldSettings struct {
	Where      linalg.Matrix // the coordinates of each place; it may have no rows
	Components int
	// Summaries lists those that outputs are derived by.
	Summaries []field.Summary
}

// fieldScale returns that of a field's first n rows.
func (s Settings) fieldScale(team *work.Team, rows sample, n int) transform.Scale {
	if n == 0 {
		return transform.New(nil, false, transform.Gaps{})
	}
	x, results := rows.x.Slice(0, n), rows.results.Head(n)
	scale := transform.OfField(transform.NewBasis(team, x, results))
	scale.Values = transform.ValueScales(team, x, results, s.Log)
	return scale
}

// screening says which rows a field's model leaves out.
type screening struct {
	spikes []outlier.Spike
	anchor int    // the rows that those were found among
	unused []bool // by row: the spikes that get no island
	seen   []int  // the rows that the experts have
}

// fieldFit carries a fit of the leading components over to all values. screened is nil if every row counts.
func (s Settings) fieldFit(team *work.Team, fit *Fit, rows sample, screened *screening) *field.Fit {
	const fewestTelling = 3
	if screened == nil {
		screened = &screening{unused: make([]bool, fit.X.Rows), seen: linalg.Indices(fit.X.Rows)}
	}
	n, basis := len(screened.unused), fit.Scale.Basis
	p := field.Parts{
		X: rows.x.Slice(0, n), Runs: rows.results.Head(n), Components: s.Field.Components, Scales: fit.Scale.Values,
		Units: basis.Units, Flat: basis.Flat(), Denoise: basis.Rank > 0,
		Scores:  basis.Scores(team, rows.without(screened.spikes, screened.anchor).results.Y[:n]),
		Mixture: fit.Model, Assignments: fit.Model.Assignments(), Excess: fit.Calibration.Excess,
		Telling: make([]bool, n),
	}
	p.Runs.Y = make([][]float64, n)
	var sound []int
	for _, row := range screened.seen {
		if !screened.unused[row] {
			p.Runs.Y[row] = rows.results.Y[row]
		}
		if !isSpike(screened.spikes, row) {
			sound = append(sound, row)
		}
	}
	dear := slices.DeleteFunc(slices.Clone(sound), func(row int) bool { return !s.counts(rows.x.Row(row)) })
	if len(dear) >= fewestTelling {
		sound = dear
	}
	for _, row := range sound {
		p.Telling[row] = true
	}
	return field.NewFit(team, p)
}

// networks is what has been learnt of a field's coordinate networks, and of its bands.
type networks struct {
	trained *field.Trained // or nil
	rows    int            // that they last trained on
	// scores weighs the runs alone against the networks, and checks the bands.
	scores weigh.Scores
	// tried means that the scores have a record of these networks.
	tried bool
}

func newNetworks() networks {
	return networks{scores: weigh.New(make([]float64, 2))}
}

func (n networks) share() float64 {
	const worthwhile = 0.08 // since they cost far more than the rest
	if share := n.scores.Weights(func(e int) bool { return e == 0 || n.tried })[1]; share >= worthwhile {
		return share
	}
	return 0
}

// added returns a field's model with the networks' share, and with its bands.
func (n networks) added(team *work.Team, bare *field.Fit, priorWidening float64) *field.Fit {
	return bare.With(team, n.trained, n.share()).Calibrate(team, n.scores.Widening(priorWidening))
}

// score adds the log densities of one run, without the networks and with them alone.
func (n *networks) score(without, with, fading float64) {
	if !math.IsNaN(without + with) {
		k := tuning.Default.FieldSharpness
		n.scores = n.scores.Add([]float64{k * without, k * with}, fading)
		n.tried = true
	}
}

// teachNetworks trains the networks at an anchor. Those that did not help are tried again once the runs have doubled.
// If no unseen run has yet tried them, they are scored on the runs that each was kept from.
func (f *Fitter) teachNetworks(team *work.Team, s sample, st *stage) {
	own := &st.networks
	idle := own.tried && own.share() == 0
	if st.anchor != st.n || (idle && st.n < 2*own.rows) || !f.trainNetworks(team, s, st, linalg.Indices(st.n)) {
		return
	}
	if own.tried && !idle && st.n <= lastStepped {
		return
	}
	own.scores, own.tried = own.scores.Afresh(), false
	bare := f.model(team, s, st, st.n).bare
	with := bare.With(team, own.trained, 1).Misses()
	for row, without := range bare.Misses() {
		own.score(-math.Log(without+1e-100), -math.Log(with[row]+1e-100), tuning.Default.Fading)
	}
	st.fit = nil
}

// trainNetworks has them go on with some rows, and reports whether the field can have any.
func (f *Fitter) trainNetworks(team *work.Team, s sample, st *stage, rows []int) bool {
	const mostPlaces, fewestRuns = 20_000, 8
	settings := f.Settings
	if settings.Field == nil || settings.Effort == 0 || len(rows) < fewestRuns {
		return false
	}
	where := settings.Field.Where
	if where.Rows < 2 || where.Rows > mostPlaces {
		return false
	}
	steps := min(tuning.Default.StepsPerRun*(len(rows)-st.networks.rows), tuning.Default.MostSteps)
	lesson := coordinate.Lesson{
		X: s.x.Slice(0, st.n), Y: make([][]float64, st.n), Where: where, Seed: settings.Seed,
		Steps: int(settings.Effort * float64(steps)),
	}
	for _, row := range rows {
		if !isSpike(st.spikes, row) {
			lesson.Y[row] = s.results.Y[row]
		}
	}
	var earlier *coordinate.Ensemble
	if st.networks.trained != nil {
		earlier = st.networks.trained.Ensemble
	}
	st.networks.trained = &field.Trained{Ensemble: coordinate.Train(team, earlier, lesson)}
	st.networks.rows = len(rows)
	return true
}

func (n *networks) restore(where linalg.Matrix) {
	if n.trained != nil {
		n.trained.Where = coordinate.Scaled(where)
	}
}

func (n *networks) transfer(c *codec.Codec) {
	c.Int(&n.rows)
	c.Bool(&n.tried)
	n.scores.Transfer(c)
	codec.Optional(c, &n.trained, func(t *field.Trained) {
		if c.Reading {
			t.Ensemble = &coordinate.Ensemble{}
		}
		t.Transfer(c)
	})
}
