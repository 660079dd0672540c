package report

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strconv"
	"strings"
)

// page is HTML under way. All text reaches it through raw, which escapes it.
type page struct{ strings.Builder }

// raw writes markup, with each string among the arguments escaped.
func (p *page) raw(markup string, arguments ...any) {
	for i, argument := range arguments {
		if text, ok := argument.(string); ok {
			arguments[i] = html.EscapeString(text)
		}
	}
	fmt.Fprintf(p, markup, arguments...)
}

func (p *page) table(header []string, rows [][]string) {
	p.raw("<table>")
	p.row("<th>%s</th>", header)
	for _, row := range rows {
		p.row("<td>%s</td>", row)
	}
	p.raw("</table>\n")
}

func (p *page) row(markup string, cells []string) {
	if len(cells) == 0 {
		return
	}
	p.raw("<tr>")
	for _, cell := range cells {
		p.raw(markup, cell)
	}
	p.raw("</tr>\n")
}

// axis maps values to a chart's coordinates.
type axis struct {
	title    string
	low, top float64
	log      bool
	labels   []string // of a choice
}

// spanning returns an axis that holds the values. It is logarithmic only if they allow that.
func spanning(title string, log bool, values ...[]float64) axis {
	all := slices.DeleteFunc(slices.Concat(values...), func(v float64) bool {
		return math.IsNaN(v) || math.IsInf(v, 0)
	})
	if len(all) == 0 {
		return axis{title: title, top: 1}
	}
	a := axis{title: title, low: slices.Min(all), top: slices.Max(all)}
	if !(a.top-a.low > 1e-12*math.Abs(a.low)) {
		a.low, a.top = a.low-math.Abs(a.low)/2-1e-300, a.top+math.Abs(a.top)/2+1e-300
	}
	a.log = log && a.low > 0
	return a
}

func (a axis) share(value float64) float64 {
	const margin = 0.04
	share := (value - a.low) / (a.top - a.low)
	if a.log {
		share = math.Log(max(value, 1e-300)/a.low) / math.Log(a.top/a.low)
	}
	return max(0, min(margin+(1-2*margin)*share, 1))
}

// ticks returns a few round values.
func (a axis) ticks() (ticks []float64) {
	const wanted = 5
	if a.labels != nil {
		for i := a.low; i <= a.top; i++ {
			ticks = append(ticks, i)
		}
		return ticks
	}
	if decades := math.Log10(a.top / a.low); a.log && decades > 1.5 {
		for power := math.Ceil(math.Log10(a.low)); math.Pow(10, power) <= a.top; power += math.Ceil(decades / wanted) {
			ticks = append(ticks, math.Pow(10, power))
		}
		return ticks
	}
	rough := (a.top - a.low) / wanted
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{2, 2.5, 2} {
		if step < rough {
			step *= factor
		}
	}
	for i := math.Ceil(a.low / step); i*step <= a.top && len(ticks) <= wanted; i++ {
		ticks = append(ticks, i*step+0)
	}
	return ticks
}

func (a axis) show(tick float64) string {
	if a.labels != nil {
		return a.labels[int(tick)]
	}
	return strconv.FormatFloat(tick, 'g', 5, 64)
}

// The layout of a chart, in pixels.
const chartWidth, chartHeight, chartLeft, chartBottom, chartInset = 300.0, 220.0, 66.0, 42.0, 14.0

// chart is an SVG plot under way. End it with close.
type chart struct {
	*page
	across, up axis
}

func (c chart) x(value float64) float64 {
	return chartLeft + c.across.share(value)*(chartWidth-chartLeft-chartInset)
}
func (c chart) y(value float64) float64 {
	return chartHeight - chartBottom - c.up.share(value)*(chartHeight-chartBottom-chartInset)
}

func (p *page) chart(across, up axis) chart {
	const width, height = chartWidth - chartLeft - chartInset, chartHeight - chartBottom - chartInset
	c := chart{p, across, up}
	c.raw(`<svg role="img" width="%v" height="%v"><title>%s against %s</title>`, chartWidth, chartHeight, up.title,
		across.title)
	c.raw(`<rect class="frame" x="%v" y="%v" width="%v" height="%v"/>`, chartLeft, chartInset, width, height)
	for _, tick := range across.ticks() {
		room := min(width/float64(len(across.ticks())), 2*(chartWidth-c.x(tick)))
		c.label(fmt.Sprintf("translate(%.1f %v)", c.x(tick), chartHeight-chartBottom+15), "middle", across.show(tick),
			room)
	}
	for _, tick := range up.ticks() {
		c.label(fmt.Sprintf("translate(%v %.1f)", chartLeft-4, c.y(tick)+4), "end", up.show(tick), chartLeft-20)
	}
	c.label(fmt.Sprintf("translate(%v %v)", chartLeft+width/2, chartHeight-8), "middle", across.title, width)
	c.label(fmt.Sprintf("translate(12 %v) rotate(-90)", chartInset+height/2), "middle", up.title, height)
	return c
}

// label writes text within a width. Text that is too long is squeezed, or else cut short, and shown whole as a tip.
func (c chart) label(transform, anchor, text string, width float64) {
	const letterWidth, tightest = 6.2, 0.7
	shown := []rune(text)
	if most := max(int(width/letterWidth/tightest), 2); len(shown) > most {
		shown = append(shown[:most-1:most-1], '…')
	}
	c.raw(`<text transform="%s" text-anchor="%s"`, transform, anchor)
	if letterWidth*float64(len(shown)) > width {
		c.raw(` textLength="%.0f" lengthAdjust="spacingAndGlyphs"><title>%s</title`, width, text)
	}
	c.raw(">%s</text>", string(shown))
}

func (c chart) close() { c.raw("</svg>\n") }

func (c chart) path(class string, x, y []float64) {
	c.raw(`<polyline class="%s" points="`, class)
	for i := range x {
		c.raw("%.1f,%.1f ", c.x(x[i]), c.y(y[i]))
	}
	c.raw(`"/>`)
}

func (c chart) band(x, lower, upper []float64) {
	back, along := slices.Clone(upper), slices.Clone(x)
	slices.Reverse(back)
	slices.Reverse(along)
	c.path("band", slices.Concat(x, along), slices.Concat(lower, back))
}

// dot draws a point with a vertical interval.
func (c chart) dot(class string, x, y, lower, upper float64) {
	c.path("whisker", []float64{x, x}, []float64{lower, upper})
	c.raw(`<circle class="%s" cx="%.1f" cy="%.1f" r="2.5"/>`, class, c.x(x), c.y(y))
}
