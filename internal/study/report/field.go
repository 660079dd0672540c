package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/work"
	"libpalc/internal/study/plan"
	"libpalc/internal/study/settings"
)

// picture is some of a field's places, and how to show its values there.
type picture struct {
	*page
	settings.Field
	places     []int
	across, up []float64 // up is nil for a curve
}

// newPicture shows a field as a curve, or as a map along its two widest coordinates.
func newPicture(p *page, f settings.Field) picture {
	const mostPlaces = 1500
	pic, count := picture{page: p, Field: f}, f.Size/f.Components
	var spans []float64
	for j := range f.Where.Cols {
		spans = append(spans, floats.Max(f.Where.Column(j))-floats.Min(f.Where.Column(j)))
	}
	widest := slices.Sorted(slices.Values(array.Descending(spans)[:min(len(spans), 2)]))
	for k := range min(count, mostPlaces) {
		place := k * count / min(count, mostPlaces)
		pic.places, pic.across = append(pic.places, place), append(pic.across, float64(place))
		if len(widest) > 0 {
			pic.across[k] = f.Where.Row(place)[widest[0]]
		}
		if len(widest) > 1 {
			pic.up = append(pic.up, f.Where.Row(place)[widest[1]])
		}
	}
	return pic
}

// shown returns the value at each place, or the length of its components.
func (p picture) shown(values []float64) (shown []float64) {
	for _, place := range p.places {
		own := values[place*p.Components:][:p.Components]
		shown = append(shown, own[0])
		if len(own) > 1 {
			shown[len(shown)-1] = floats.Norm(own, 2)
		}
	}
	return shown
}

// curve draws a prediction with two deviations, and any run's own values.
func (p picture) curve(title string, mean, sd, run []float64) {
	var at, middle, lower, upper, own []float64
	for _, i := range array.Descending(p.across) {
		if !math.IsNaN(mean[i]) && (run == nil || !math.IsNaN(run[i])) {
			at, middle = append(at, p.across[i]), append(middle, mean[i])
			lower, upper = append(lower, mean[i]-2*sd[i]), append(upper, mean[i]+2*sd[i])
			if run != nil {
				own = append(own, run[i])
			}
		}
	}
	c := p.chart(spanning("place", false, at), spanning(title, false, lower, upper, own))
	c.band(at, lower, upper)
	c.path("line", at, middle)
	if run != nil {
		c.path("limit", at, own)
	}
	c.close()
}

// shade returns the colour of a share from 0 to 1. It grows lighter throughout, from violet by way of teal to yellow.
func shade(share float64) string {
	return fmt.Sprintf("hsl(%.0f 65%% %.0f%%)", 280-225*share, 18+42*share)
}

// widened returns an axis with the same middle and at least some span.
func (a axis) widened(span float64) axis {
	extra := max(span-(a.top-a.low), 0) / 2
	a.low, a.top = a.low-extra, a.top+extra
	return a
}

// colours draws a dot at each place, with one scale for both coordinates, and a colour bar.
func (p picture) colours(title string, values []float64, scale axis) {
	const aspect = (chartWidth - chartLeft - chartInset) / (chartHeight - chartBottom - chartInset)
	const mostSlender = 30 // beyond it, the coordinates are probably in different units
	across, up := spanning(title, false, p.across), spanning("", false, p.up)
	if width, height := across.top-across.low, up.top-up.low; max(width/height, height/width) < mostSlender {
		across, up = across.widened(height*aspect), up.widened(width/aspect)
	}
	p.raw(`<span class="map">`)
	c, radius := p.chart(across, up), max(2, min(130/math.Sqrt(float64(len(values))), 8))
	for i, value := range values {
		if !math.IsNaN(value) {
			c.raw(`<circle cx="%.0f" cy="%.0f" r="%.1f" fill="%s"/>`, c.x(p.across[i]), c.y(p.up[i]), radius,
				shade(scale.share(value)))
		}
	}
	c.close()
	p.colourBar(scale)
	p.raw("</span>")
}

func (p *page) colourBar(scale axis) {
	const steps, left, width = 32, 8, 12
	const height = (chartHeight - chartBottom - chartInset) / steps
	c := chart{page: p, up: scale}
	c.raw(`<svg role="img" width="80" height="%v"><title>colour bar</title>`, chartHeight)
	for k := range steps {
		c.raw(`<rect x="%v" y="%.1f" width="%v" height="%.1f" fill="%s"/>`, left, chartInset+height*float64(k), width,
			height+0.5, shade(1-(float64(k)+0.5)/steps))
	}
	for _, tick := range scale.ticks() {
		c.label(fmt.Sprintf("translate(%v %.1f)", left+width+4, c.y(tick)+4), "start", scale.show(tick), 54)
	}
	c.close()
}

// field shows a prediction, and the run that the others predict worst.
func (p *page) field(team *work.Team, v plan.View, f int, through []float64) {
	pic, fit := newPicture(p, v.Settings.Fields[f]), v.Field(f).Field
	mean, sd := fit.Predict(team, v.ToUnit(array.Array{Rows: 1, Cols: len(through), Data: through}))
	leftOut, doubts := fit.LeaveOneOut()
	having, rows := v.HavingField(f), v.Field(f).Rows()
	errors, runs := make([]float64, len(having)), fit.Model.Runs()
	for _, i := range v.Dear(having) {
		errors[i] = floats.Distance(leftOut.Row(rows[i]), runs.Row(rows[i]), 2)
	}
	run, worst := v.Ledger.Observed[having[floats.MaxIdx(errors)]], rows[floats.MaxIdx(errors)]
	own, predicted := pic.shown(run.Fields[f]), pic.shown(leftOut.Row(worst))
	p.raw("<h2>%s</h2>", pic.Name)
	if pic.up == nil {
		pic.curve(pic.Name, pic.shown(mean.Data), pic.shown(sd.Data), nil)
		pic.curve("worst run", predicted, pic.shown(doubts.Row(worst)), own)
	} else {
		both := spanning("", false, own, predicted)
		pic.colours("mean", pic.shown(mean.Data), spanning("", false, pic.shown(mean.Data)))
		pic.colours("deviation", pic.shown(sd.Data), spanning("", false, pic.shown(sd.Data)))
		pic.colours("worst run", own, both)
		pic.colours("without it", predicted, both)
	}
	p.raw(`<p class="caption">The prediction and its deviation at %s; and the run with id %d, which the `+
		`others predict worst, `+
		`against their prediction. Several components are shown by their length.</p>`,
		describePoint(v.Settings.Space, through), run.ID)
}
