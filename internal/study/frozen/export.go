package frozen

import (
	"bufio"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"libpalc/internal/base/fault"
	"libpalc/internal/base/simd"
	"libpalc/internal/study/space"
)

// reserved lists the words that C99, its libm and their headers have a use for.
var reserved = strings.Fields(`
auto break case char const continue default do double else enum extern float for goto if inline int long register
restrict return short signed sizeof static struct switch typedef union unsigned void volatile while main asm bool
true false linux unix NULL NAN INFINITY abs exit free div time read write index acos asin atan atan2 cos sin tan
acosh asinh atanh cosh sinh tanh exp exp2 exp10 expm1 frexp ldexp ilogb log log10 log1p log2 logb modf scalb scalbn
cbrt fabs hypot pow sqrt erf erfc gamma lgamma tgamma ceil floor nearbyint rint lrint round lround trunc fmod
remainder remquo copysign nan nextafter fdim fmax fmin fma finite drem significand signbit isnan isinf isfinite j0
j1 jn y0 y1 yn`)

// FunctionName returns the name of the function in an exported file: the file's own, as far as C allows.
func FunctionName(path string) (string, error) {
	stem := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	name := regexp.MustCompile(`[^A-Za-z0-9_]`).ReplaceAllString(stem, "_")
	taken := func(word string) bool { return name == word || name == word+"f" || name == word+"l" }
	if !regexp.MustCompile(`^[A-Za-z]`).MatchString(name) || strings.HasPrefix(strings.ToLower(name), "palc_") ||
		strings.HasSuffix(name, "_t") || slices.ContainsFunc(reserved, taken) {
		return "", fault.Argument("the function takes the file's name, but C does not allow %.80q: "+
			"choose a name that begins with a letter, and is not a word of C or its library", name)
	}
	return name, nil
}

// inComment quotes text so that it can neither end a comment nor form a trigraph.
func inComment(text string) string {
	return strings.NewReplacer("*", `\x2a`, "?", `\x3f`).Replace(strconv.QuoteToASCII(text))
}

// CheckExport returns an error if the exported file would be too large to compile, or would make values up.
func (s *Surrogate) CheckExport() error {
	const mostValues = 2_000_000
	values := 0
	for _, f := range s.Fields {
		values += len(f.Values.Values) + len(f.Fitted.Values)
		if f.Runs.Rows == 0 {
			return fault.Argument("the field %q had no result, so the surrogate cannot be exported", f.Name)
		}
	}
	if len(s.Unknown) > 0 {
		return fault.Argument("the output %q had no result, so the surrogate cannot be exported",
			s.Outputs[s.Unknown[0]].Name)
	}
	if values > mostValues {
		return fault.Argument("the fields' models hold %d values, but an exported file can have %d; "+
			"save the surrogate, and load it with the library", values, mostValues)
	}
	return nil
}

// Export writes the mean as C99: a function for the outputs, and one for each field.
func (s *Surrogate) Export(w *bufio.Writer, name string) {
	fmt.Fprintf(w, "/* A surrogate from libpalc. Compile it as C99, and link with libm.\n *\n *     void %s(const "+
		"double *x, double *y);\n *\n", name)
	for j, a := range s.Space {
		fmt.Fprintf(w, " * x[%d]  %s, ", j, inComment(s.Space.Title(j)))
		if a.Kind != space.Choice {
			fmt.Fprintf(w, "from %v to %v\n", a.Lower, a.Upper)
			continue
		}
		w.WriteString("the position from 0 of one of")
		for _, label := range a.Labels {
			w.WriteString(" " + inComment(label))
		}
		w.WriteString("\n")
	}
	for k, o := range s.Outputs {
		fmt.Fprintf(w, " * y[%d]  %s", k, inComment(o.Name))
		if slices.ContainsFunc(s.Guides, func(g Guide) bool { return g.Output == k }) {
			w.WriteString(", by its own model alone; its field may give it better")
		}
		w.WriteString("\n")
	}
	for k, f := range s.Fields {
		fmt.Fprintf(w, " *\n *     void %s_field%d(const double *x, double *y);\n *\n * sets the %d values of %s.\n",
			name, k, f.size(), inComment(f.Name))
	}
	fmt.Fprintf(w, " *\n * It keeps no state, does not check x, and takes %d doubles of stack. */\n\n",
		s.values+s.mostRuns)
	fmt.Fprintf(w, "#ifndef PALC_EXPORT_%[1]s\n#define PALC_EXPORT_%[1]s\n\n%s", name, simd.ProgramSource)
	writeTable(w, "int32_t palc_code", s.Code)
	writeTable(w, "double palc_data", s.Data)
	w.WriteString("\n#ifdef __cplusplus\nextern \"C\" {\n#endif\n")
	defer w.WriteString("\n#ifdef __cplusplus\n}\n#endif\n\n#endif\n")
	fmt.Fprintf(w, `
void %[1]s(const double *x, double *y);

void %[1]s(const double *x, double *y) {
    const palc_tables tables = {palc_code, palc_data};
    double values[%d], cross[%d];
    palc_means(tables, x, 0, values, cross, y);
}
`, name, s.values, s.mostRuns)
	s.exportFields(w, name)
}

func writeTable[T int32 | float64](w *bufio.Writer, declaration string, values []T) {
	const lineLength = 100
	fmt.Fprintf(w, "\nstatic const %s[] = {", declaration)
	length := lineLength
	for _, value := range values {
		if length >= lineLength {
			length, _ = w.WriteString("\n   ")
		}
		written, _ := fmt.Fprintf(w, " %v,", value)
		length += written
	}
	w.WriteString("\n};\n")
}
