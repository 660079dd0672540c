package store

import (
	"errors"
	"os"

	"libpalc/internal/base/durable"
	"libpalc/internal/study/studyfile"
)

// view is a file as a process last saw it. With an empty Revision, the file must be read or written whole.
type view struct {
	studyfile.Study
	info    os.FileInfo
	prelude studyfile.Prelude
	audit   audit
}

var errOtherHistory = errors.New("the file does not go on from what was seen")

func isDamage(err error) bool {
	_, damaged := errors.AsType[studyfile.Damaged](err)
	return damaged
}

// isOf reports whether a file seems to be as it was.
func (v *view) isOf(info os.FileInfo) bool {
	return v.info != nil && os.SameFile(v.info, info) && v.info.Size() == info.Size() &&
		v.info.ModTime().Equal(info.ModTime())
}

// isStale reports whether most of the file is out of date.
func (v *view) isStale() bool {
	const slack = 1 << 20
	if v.Size <= 2*v.HeadSize+slack {
		return false
	}
	const perRun = 512 // an entry's size, without its fields
	run := int64(perRun + 8*v.ResultSize() + 24*len(v.Space))
	return v.Size > 2*max(v.HeadSize, run*int64(len(v.Observed)))+slack
}

func readWhole(file *os.File) (v view, err error) {
	v.info, err = file.Stat()
	if err != nil {
		return view{}, err
	}
	v.Study, err = studyfile.Read(file, func() int64 {
		if info, err := file.Stat(); err == nil {
			v.info = info
		}
		return v.info.Size()
	})
	if err != nil {
		return view{}, err
	}
	v.begin(file)
	return v, nil
}

// begin starts the audit of a file that has been read or written whole.
func (v *view) begin(file *os.File) {
	v.prelude = studyfile.Peek(file)
	if v.prelude.Revision != v.Revision {
		v.Revision = ""
	}
	if v.Revision != "" {
		v.audit = audit{from: v.prelude.Size, to: v.prelude.Size}
		v.audit.extend(file, v.Size)
	}
}

// note takes in what this process has just written.
func (v *view) note(path string) {
	file, info, err := durable.Open(path)
	if err != nil {
		v.Revision = ""
		return
	}
	defer file.Close()
	v.info = info
	if v.audit.to == 0 {
		v.begin(file)
	} else {
		v.audit.extend(file, v.Size)
	}
}

// readOn returns the view with the entries that the file has gained. It checks the earlier bytes too if that is asked
// for, or if the file has changed without growing.
func (v view) readOn(file *os.File, before os.FileInfo, thorough bool) (view, error) {
	prelude := studyfile.Peek(file)
	info, err := file.Stat() // after the count of entries, which is raised last
	if err != nil {
		return v, err
	}
	if v.Revision == "" || prelude.Revision != v.Revision || prelude.ID != v.ID || !v.audit.continues(file) {
		return v, errOtherHistory
	}
	touched := !v.isOf(before) && before.Size() == v.Size
	if (thorough || touched) && !v.audit.intact(file) {
		return v, studyfile.Damage("some of its bytes have changed")
	}
	v.info = info
	if info.Size() == v.Size && prelude.Entries <= v.Entries {
		return v, nil
	}
	if err := v.Continue(file, info.Size(), prelude.Entries); err != nil {
		return v, err
	}
	v.audit.extend(file, v.Size)
	return v, nil
}
