package frozen

import (
	"bufio"
	_ "embed"
	"fmt"
	"math"
	"slices"
	"strings"

	"libpalc/internal/model/field"
	"libpalc/internal/study/frozen/format2"
)

var (
	//go:embed fields.txt
	fieldSource string
	//go:embed weights.txt
	weightSource string
)

// exportFields writes a function for each field.
func (s *Surrogate) exportFields(w *bufio.Writer, name string) {
	if len(s.Fields) == 0 {
		return
	}
	w.WriteString("\n" + fieldSource + "\n")
	mixtures := &Model{Inputs: s.Inputs, Scaling: s.Scaling, Columns: s.Columns}
	for _, f := range s.Fields {
		for _, weighing := range f.Weighing {
			mixtures.Outputs = append(mixtures.Outputs, weighing.Mixture)
		}
	}
	tables := tabulate(mixtures)
	if len(mixtures.Outputs) == 0 {
		w.WriteString(format2.Source)
	} else {
		w.WriteString(weightSource)
	}
	writeTable(w, "int32_t palc_field_code", tables.Code)
	writeTable(w, "double palc_field_data", tables.Data)
	var columns []string
	for _, column := range s.Columns {
		columns = append(columns, fmt.Sprintf("values[%d]", column))
	}
	for k, model := range s.fields {
		weigh := fmt.Sprintf("palc_weigh(tables, %[1]d, palc_weights%[1]d, %d, values, cross, w)", k, model.Y.Rows)
		switch weigher := model.Weigher.(type) {
		case *format2.Weigher:
			weigh = fmt.Sprintf("(void)cross, palc_weigh_draws(palc_weights%d, u, w)", k)
			writeTable(w, fmt.Sprintf("double palc_weights%d", k), weigher.Table())
		case *field.MixtureWeigher:
			writeTable(w, fmt.Sprintf("double palc_weights%d", k), weightTable(weigher))
		}
		writeTable(w, fmt.Sprintf("double palc_field%d", k), fieldTable(model, len(s.Columns)))
		fmt.Fprintf(w, `
void %[1]s_field%[2]d(const double *x, double *y);

void %[1]s_field%[2]d(const double *x, double *y) {
    const palc_tables tables = {palc_field_code, palc_field_data};
    double values[%d], cross[%d], w[%d];
    palc_begin(tables, x, 0, values, NULL);
    const double u[] = {%s};
    %s;
    palc_field(palc_field%[2]d, u, w, y);
}
`, name, k, tables.values, max(tables.mostRuns, 1), model.Y.Rows, strings.Join(columns, ", "), weigh)
	}
}

// weightTable returns what palc_weigh reads.
func weightTable(w *field.MixtureWeigher) (table []float64) {
	for _, leaf := range w.Mixture.(thawed).leaves {
		for _, run := range leaf.Data.Rows {
			table = append(table, float64(run))
		}
		if smoother := w.Smoother(leaf); smoother != nil {
			table = append(table, smoother.Table()...)
		} else {
			table = append(table, 0)
		}
	}
	return table
}

// fieldTable returns what palc_field reads.
func fieldTable(m *field.Model, columns int) (table []float64) {
	networks := m.Networks
	counts := []int{
		columns, m.Y.Rows, m.Y.Cols, m.Components, len(m.Scales), networks.Weights.Rows, networks.Where.Cols,
	}
	for _, count := range counts {
		table = append(table, float64(count))
	}
	table = append(table, m.Share)
	for _, scale := range m.Scales {
		floor, slope := scale.Gaps.Floor()
		table = append(table, indicator(scale.Log), floor, slope)
	}
	for _, deviation := range m.Deviations {
		table = append(table, indicator(!math.IsNaN(deviation)))
	}
	return slices.Concat(table, m.Y.Data, m.Fitted.Data, networks.Where.Data, networks.Weights.Data, networks.Units)
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
