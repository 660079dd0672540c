package store

import (
	"bytes"
	"hash/crc32"
	"io"
)

// audit is what a writer remembers of the bytes that it has read or written, so that it need not parse them again.
type audit struct {
	from, to int64
	sum      uint32
	tail     []byte
	// credit is how many bytes may be read again. Each change earns a little, so its cost does not grow with the file.
	credit int64
}

const tailSize, creditPerChange = 16, 128 << 10

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

type summer struct{ sum uint32 }

func (s *summer) Write(data []byte) (int, error) {
	s.sum = crc32.Update(s.sum, castagnoli, data)
	return len(data), nil
}

// checksum continues a sum over some bytes. If they cannot be read it comes out wrong, which is the answer wanted.
func checksum(file io.ReaderAt, sum uint32, from, to int64) uint32 {
	s := &summer{sum}
	_, _ = io.CopyBuffer(s, io.NewSectionReader(file, from, to-from), make([]byte, max(1, min(to-from, 32<<10))))
	return s.sum
}

func (a *audit) readTail(file io.ReaderAt) []byte {
	tail := make([]byte, tailSize)
	n, _ := file.ReadAt(tail, a.to-tailSize)
	return tail[:n]
}

// extend takes in the bytes up to an offset.
func (a *audit) extend(file io.ReaderAt, to int64) {
	a.sum = checksum(file, a.sum, a.to, to)
	a.credit += 2 * (to - a.to)
	a.to = to
	a.tail = a.readTail(file)
}

// continues reports whether a file still has the last entry that was seen, and so the same history.
func (a *audit) continues(file io.ReaderAt) bool { return bytes.Equal(a.tail, a.readTail(file)) }

// due earns a change's credit, and reports whether that pays for checking every byte.
func (a *audit) due() bool {
	a.credit += creditPerChange
	return a.credit >= a.to
}

// intact checks every byte.
func (a *audit) intact(file io.ReaderAt) bool {
	a.credit = 0
	return checksum(file, 0, a.from, a.to) == a.sum
}
