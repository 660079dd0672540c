package condition_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/condition"
	"libpalc/internal/model/design"
	"libpalc/internal/model/ensemble"
	"libpalc/internal/model/kernel"
	"libpalc/internal/model/posterior"
	"libpalc/internal/model/transform"
	"libpalc/internal/testkit"
)

// ask returns the conditions of one output with an upper limit, after runs of f at x.
func ask(team *work.Team, x linalg.Matrix, f func(x []float64) float64, upper float64) condition.Set {
	r := &condition.Record{X: x, Y: linalg.New(x.Rows, 1), Dear: linalg.Indices(x.Rows)}
	r.Seen = linalg.Wrap(linalg.Filled(x.Rows, math.NaN()), x.Rows, 1)
	for i := range x.Rows {
		r.Y.Data[i] = f(x.Row(i))
	}
	given := slices.DeleteFunc(linalg.Indices(x.Rows), func(i int) bool { return math.IsNaN(r.Y.Data[i]) })
	settings := ensemble.Settings{Families: []kernel.Family{kernel.Matern52}}
	fit := settings.Plain(team, x.Take(given), transform.Numbers(linalg.Pick(r.Y.Data, given), nil))
	return r.Conditions(team, condition.Question{
		Ranges: []condition.Range{{Lower: math.Inf(-1), Upper: upper}},
		Number: func(int) *posterior.Number { return &fit.Number },
	})
}

func grid(levels int) linalg.Matrix {
	x := linalg.New(levels*levels, 2)
	for i := range x.Rows {
		copy(x.Row(i), []float64{float64(i/levels) / float64(levels-1), float64(i%levels) / float64(levels-1)})
	}
	return x
}

func TestWhatIsCalledSafeIsSafeAndTheShareIsRight(t *testing.T) {
	excess := func(x []float64) float64 { return x[0] - x[1] }
	responses := map[string]func([]float64) float64{
		"a crossing":          excess,
		"a clipped violation": func(x []float64) float64 { return max(excess(x), 0) },
		"a flag":              func(x []float64) float64 { return max(math.Ceil(excess(x)), 0) },
		"a count":             func(x []float64) float64 { return math.Ceil(2 * excess(x)) },
		"a missing result":    func(x []float64) float64 { return -math.Sqrt(-excess(x)) - 1 },
	}
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		test := design.Uniform(rng, 2000, 2)
		for name, f := range responses {
			conditions := ask(team, design.Halton(rng, 60, 2), f, 0)
			chance, sure, wrong := conditions.Chance(team, test), 0.0, 0.0
			for i, p := range chance {
				if p > 0.975 {
					sure++
					wrong += max(math.Ceil(excess(test.Row(i))), 0)
				}
			}
			if sure < 400 || wrong > 0.02*sure {
				t.Errorf("with %s, %v points are called safe, and %v of them are not", name, sure, wrong)
			}
			testkit.Close(t, "the safe share with "+name, floats.Sum(chance)/2000, 0.5, 0.08)
			broken := conditions.Draw(team, rng, test.Slice(0, 300), 128)
			testkit.Close(t, "the share of draws with "+name, floats.Sum(broken.Data)/(300*128), 0.5, 0.13)
		}
	})
}

func TestALimitThatATableTouchesStaysWhereItIs(t *testing.T) {
	testkit.Once(t, func(team *work.Team, _ *rand.Rand) {
		conditions := ask(team, grid(5), func(x []float64) float64 { return x[0] - x[1] }, 0)
		chance := conditions.Chance(team, linalg.Wrap([]float64{0.42, 0.4, 0.4, 0.42, 0.5, 0.5}, 3, 2))
		for i, want := range []float64{0, 1, 1} {
			testkit.Close(t, "the chance beside the limit, and on it", chance[i], want, 0.01)
		}
	})
}

func TestResultsThatNeverVaryGrowSurerInAnyUnits(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		x, test := design.Halton(rng, 60, 2), design.Uniform(rng, 500, 2)
		risk := func(runs int, limit float64) float64 {
			conditions := ask(team, x.Slice(0, runs), func([]float64) float64 { return 0 }, limit)
			return 1 - floats.Sum(conditions.Chance(team, test))/500
		}
		testkit.Close(t, "the risk in other units", risk(60, 1e-6), risk(60, 1e6), 1e-12)
		if few, many := risk(6, 1), risk(60, 1); !(0 < many && many < few/3 && many < 0.03) {
			t.Errorf("the risk is %v after 6 runs and %v after 60", few, many)
		}
	})
}

func TestRunsFromBeforeAnOutputWasRecordedAreNoZone(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		run := 0
		late := func(x []float64) float64 {
			run++
			return x[0] + math.Sqrt(float64(run-30))*0
		}
		testkit.Equal(t, "the likely zones", len(ask(team, design.Halton(rng, 36, 2), late, 2).Likely().Zones), 0)
	})
}

func TestOutputsThatNoRunGaveTogetherLeaveNothingSafe(t *testing.T) {
	testkit.Once(t, func(team *work.Team, rng *rand.Rand) {
		r := condition.Record{X: design.Halton(rng, 30, 2), Dear: linalg.Indices(30)}
		r.Seen = linalg.Wrap(linalg.Filled(60, math.NaN()), 30, 2)
		r.Y = r.Seen.Clone()
		for i := range 30 {
			r.Y.Row(i)[int(2*r.X.Row(i)[0])] = 1
		}
		zones := condition.Set{Zones: r.Zones(team, condition.Question{Needed: []int{0, 1}})}
		testkit.Close(t, "the greatest chance", floats.Max(zones.Chance(team, grid(9))), 0, 0.4)
	})
}

func TestAPartThatIsPastItsLimitSettlesItsRun(t *testing.T) {
	column := func(values ...float64) linalg.Matrix { return linalg.Wrap(values, len(values), 1) }
	nan := math.NaN()
	r := condition.Record{X: column(0, 0.3, 0.6, 1), Y: column(1, nan, nan, nan), Seen: column(nan, 2.5, 3.5, nan)}
	r.Dear = linalg.Indices(4)
	for side, want := range map[float64][]int{1: {1, 3}, 0: {1, 2, 3}, -1: {2, 3}} {
		q := condition.Question{Ranges: []condition.Range{{Lower: 2.8, Upper: 3, Side: side}}}
		testkit.Equal(t, "the runs that lack a result", r.Lacking(q), want)
	}
}
