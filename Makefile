# Every target fetches or installs what it needs. All that is built goes into build/.
PYTHON ?= python3
PREFIX ?= /usr/local
export PYTHON

VERSION := $(shell sed -n 's/^.define PALC_VERSION_[A-Z]* //p' include/palc.h | paste -sd.)
LIBRARY := build/lib/libpalc.so.$(VERSION)
OPENBLAS := $(CURDIR)/build/openblas/libopenblas.a
NEED := sh tools/need.sh
SYSTEM_BLAS := libopenblas0-pthread 'ls /usr/lib/*/openblas-pthread/libopenblas.so.0'
GO := CGO_ENABLED=1 CGO_LDFLAGS='"$(OPENBLAS)" -lm' build/bin/go
PY := build/venv/bin/python
BENCH_PY := build/bench-venv/bin/python
OCTAVE := octave --no-gui --no-window-system --norc --no-history --quiet --path "$(CURDIR)/build/matlab"
STRICT := -Wall -Wextra -Wpedantic -Werror -Iinclude
LINK := -Lbuild/lib -lpalc -lm -Wl,-rpath,'$$ORIGIN/lib'
SOURCES := go.mod include/palc.h tools/build-library.sh $(shell find capi core internal -type f ! -name '*_test.go' ! -path '*/testdata/*' ! -path '*/testkit/*')
PLATFORMS := manylinux-x86_64 manylinux-aarch64 windows-x86_64 macos-arm64
DIST ?= build/dist

.PHONY: lib python matlab install dist dist-all demo example-c example-cpp example-matlab example-fuselage \
	example-tribocorrosion tutorial test test-go test-hosts test-writers test-seeds test-ports truth lint bench bench-solvers bench-effort bench-spaces \
	bench-goals bench-fields bench-fidelities bench-risk bench-fronts bench-inverse bench-writers example-calculix bench-accuracy \
	ablate paper docs clean
.DELETE_ON_ERROR:

# ---- The library and its bindings

lib: $(LIBRARY)

build/bin/go:
	@$(NEED) gcc 'command -v cc' libc6-dev 'echo "#include <stdio.h>" | cc -E -' ca-certificates 'test -d /etc/ssl/certs'
	sh tools/find-go.sh build/bin

build/openblas/libopenblas.a:
	sh tools/fetch-openblas.sh build/openblas

$(LIBRARY): $(SOURCES) | build/bin/go build/openblas/libopenblas.a
	sh tools/build-library.sh

python: lib
	@ln -sf ../../../$(LIBRARY) bindings/python/palc/libpalc.so

matlab: build/matlab/+palc/+internal/gateway.mex

build/matlab/+palc/+internal/gateway.mex: $(LIBRARY) $(shell find bindings/matlab -type f) | build/has-octave
	rm -rf build/matlab && cp -r bindings/matlab build/matlab
	cp -L build/lib/libpalc.so.1 include/palc.h $(@D)
	$(OCTAVE) --eval palc.build

clean:
	rm -rf build bindings/python/palc/libpalc.so

# ---- Set-up

build/has-c++: | build/bin/go
	@$(NEED) g++ 'command -v c++'
	@touch $@

build/has-octave: | build/has-c++
	@$(NEED) octave 'command -v octave' octave-dev 'mkoctfile --version' gnuplot-nox 'command -v gnuplot' \
		ghostscript 'command -v gs' fonts-freefont-otf 'test -d /usr/share/fonts/opentype/freefont'
	@touch $@

build/has-calculix: | build/bin/go
	@$(NEED) calculix-ccx 'command -v ccx'
	@touch $@

# Makes the environment $(@D) if need be, installs the requirements $<, and puts bindings/python on its path.
define environment
	@$(NEED) python3-venv "$(PYTHON) -c 'import ensurepip'"
	test -x $(@D)/bin/pip || $(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check -r $<
	@for site in $(@D)/lib/python*/site-packages; do echo ../../../../../bindings/python >$$site/palc.pth; done
	@printf '#!/bin/sh\nexec "$${0%%/*}/python" -m palc "$$@"\n' >$(@D)/bin/palc && chmod +x $(@D)/bin/palc
	@touch $@
endef

build/venv/demo: tools/requirements-demo.txt | build/bin/go
	$(environment)
build/venv/test: tools/requirements-test.txt build/venv/demo
	$(environment)
build/venv/lint: tools/requirements-lint.txt build/venv/test
	$(environment)
build/docs-venv/tools: tools/requirements-docs.txt | build/bin/go
	$(environment)
# The last two come without their requirements, which would hold NumPy back or go unused.
build/bench-venv/peers: bench/requirements.txt | build/bin/go
	$(environment)
	$(@D)/bin/pip install --quiet --disable-pip-version-check --no-deps ezyrb otbenchmark

build/bin/staticcheck: | build/bin/go
	GOBIN="$(CURDIR)/build/bin" build/bin/go install honnef.co/go/tools/cmd/staticcheck@v0.8.2

# ---- Installing and packaging

install: lib
	sh packaging/install.sh build "$(DESTDIR)$(PREFIX)" $(VERSION)

dist: matlab build/venv/test
	sh packaging/dist.sh "$(DIST)" $(VERSION) "$(CURDIR)/$(PY)"

build/cross-venv/tools: tools/requirements-cross.txt | build/bin/go
	$(environment)

.PRECIOUS: build/cross/%/libpalc.a
build/cross/%/libpalc.a: $(SOURCES) | build/cross-venv/tools
	sh tools/build-library.sh $*
	@touch $@

dist-%: build/cross/%/libpalc.a
	sh packaging/dist.sh "$(DIST)" $(VERSION) "$(CURDIR)/build/cross-venv/bin/python" $*

dist-all: $(PLATFORMS:%=dist-%)

# ---- Examples

demo: python build/venv/demo
	$(PY) examples/demo.py build/demo.png

tutorial: python build/venv/test
	$(PY) tools/run_notebook.py examples/tutorial.ipynb

example-c: lib
	$(CC) -std=c99 $(STRICT) -o build/example-c examples/c/campaign.c $(LINK)
	build/example-c

example-cpp: lib build/has-c++
	$(CXX) -std=c++17 -O2 -pthread $(STRICT) -o build/example-cpp examples/cpp/snap_through.cpp $(LINK)
	build/example-cpp

example-matlab: matlab
	$(OCTAVE) --path examples/matlab --eval "campaign('build/example-matlab.png')"

# The CalculiX solves that the barrel with lift-off is built from.
build/barrel.npz: examples/fuselage/solver.py | build/venv/demo build/has-calculix
	rm -f $@
	$(PY) $< --lift-off $@ 0 0 0 0 0 0 0 0 0 0 >/dev/null

# SHORT=1 gives the short form of a case study.
example-fuselage: python matlab build/venv/demo build/has-calculix build/barrel.npz
	cd examples && ../$(PY) -m fuselage.compare ../build $(if $(SHORT),--short)
	rm -f build/shape-control*
	PYTHON=$(PY) $(OCTAVE) --path examples/fuselage --eval "shape_control('build', $(if $(SHORT),12,70), $(if $(SHORT),1,20))"

example-calculix: python build/venv/demo build/has-calculix
	rm -rf build/calculix && cp -r examples/calculix build/calculix
	$(PY) -m palc run build/calculix/column.toml
	$(PY) -m palc run build/calculix/two-meshes.toml

example-tribocorrosion: python build/venv/demo
	cd examples && ../$(PY) -m tribocorrosion.compare ../build $(if $(SHORT),--short)

# ---- Checks

test: test-go test-hosts

test-go: | build/bin/go build/openblas/libopenblas.a
	$(GO) test -tags openblas ./...
	$(GO) test -tags openblas -race -run 'Concurrent|Panic' ./core ./internal/base/work
	$(GO) test ./internal/base/linalg ./internal/model/gp
	$(GO) test -tags openblas -run '^$$' -fuzz FuzzReaders -fuzztime 5s -fuzzminimizetime 10x ./internal/study/table
	for fuzzer in FuzzLoad FuzzOptions; do $(GO) test -tags openblas -run '^$$' -fuzz $$fuzzer -fuzztime 5s -fuzzminimizetime 10x ./core || exit; done
	$(GO) test -tags openblas -run '^$$' -fuzz FuzzDecode -fuzztime 5s -fuzzminimizetime 10x ./internal/study/frozen

# The long form of the simulation of writers and faults. Syncing takes most of its time, so it prefers a disk in memory.
test-writers: | build/bin/go build/openblas/libopenblas.a
	TMPDIR=$(firstword $(wildcard /dev/shm) /tmp) $(GO) test -tags openblas ./core -run Simulation -v -timeout 1h -histories 10000

# Other processors and other seeds: the hosts' tests without vector instructions, and under three shifts of all seeds.
test-seeds:
	PALC_VECTORS=portable $(MAKE) test-hosts
	for shift in $(or $(SHIFTS),101 202 303); do PALC_SEED_SHIFT=$$shift $(MAKE) test-hosts || exit; done

# Every answer against a known truth. SEED is the first study's.
truth: python build/venv/test
	cd bench && ../$(PY) -m truth --jobs 2 --first-seed $(or $(SEED),1000) $(if $(SHORT),--short,--pairs ../build/truth-pairs.md)

test-hosts: python matlab build/venv/test build/has-calculix
	@$(NEED) cmake 'command -v cmake' pkgconf 'command -v pkg-config' git 'command -v git' $(SYSTEM_BLAS)
	$(PY) -m pytest -n 2 --dist loadfile

build/ports/wine: tools/prepare-wine.sh | build/cross/windows-x86_64/libpalc.a
	@$(NEED) wine 'command -v wine' wine64 'ls /usr/lib/wine/wine64' maven 'command -v mvn' cmake 'command -v cmake'
	sh tools/prepare-wine.sh $(@D)
	@touch $@

build/ports/linux:
	@$(NEED) qemu-user 'command -v qemu-aarch64' libc6-arm64-cross 'ls /usr/aarch64-linux-gnu/lib/libc.so.6'
	sh tools/fetch-deb.sh $(@D)/glibc libc6 amd64 bullseye
	@touch $@

# SHORT=1 keeps to Windows, in C and Python.
test-ports: python build/ports/wine $(if $(SHORT),dist-windows-x86_64,dist-all build/ports/linux)
	build/cross-venv/bin/python -m pytest --noconftest tests/ports/test_ports.py $(if $(SHORT),-k 'windows and not (cpp or cmake or matlab)')

lint: build/venv/lint build/bin/staticcheck build/has-octave | build/openblas/libopenblas.a
	sh tools/lint.sh

# The manual and the reference, as a site in build/site. A broken link fails.
docs: build/docs-venv/tools
	rm -rf build/site-source && build/docs-venv/bin/python tools/stage_docs.py build/site-source
	build/docs-venv/bin/mkdocs build --config-file tools/mkdocs.yml

# ---- Benchmarks. DATA names a folder of real pools.

build/bench-frozen: bench/frozen.c $(LIBRARY)
	$(CC) -std=c99 -O2 -pthread $(STRICT) -o $@ $< $(LINK)

bench: python matlab build/bench-frozen build/bench-venv/peers
	@$(NEED) r-cran-tgp "Rscript -e 'library(tgp)'" $(SYSTEM_BLAS)
	$(BENCH_PY) bench/speed.py $(PARTS)
	$(if $(PARTS),,$(MAKE) bench-fields bench-fidelities)

build/bench-venv/solvers: bench/requirements-solvers.txt | build/bin/go
	@$(NEED) ngspice 'command -v ngspice' $(SYSTEM_BLAS)
	$(environment)

bench-solvers: python build/bench-venv/solvers
	SEEDS=$(SEEDS) $(BENCH_PY) bench/real_solvers.py

ablate: python build/bench-venv/solvers
	ABLATE=1 sh tools/build-library.sh
	PALC_LIBRARY="$(CURDIR)/build/ablate/lib/libpalc.so" $(BENCH_PY) bench/ablate.py $(if $(DATA),--data "$(DATA)") $(PARTS)

bench-effort: python build/bench-venv/solvers
	$(BENCH_PY) bench/real_solvers.py --seeds 3 --efforts 0 0.25 1 4 -- core

TOPICS := spaces goals fields fidelities risk fronts inverse writers
$(TOPICS:%=bench-%): bench-%: python build/bench-venv/solvers build/bench-venv/peers build/has-calculix
	SEEDS=$(SEEDS) $(BENCH_PY) bench/$*.py $(PARTS)

bench-accuracy: python build/venv/test
	$(PY) bench/accuracy.py $(if $(DATA),--data "$(DATA)") $(if $(SEEDS),--seeds $(SEEDS))

paper: python build/venv/test
	$(PY) bench/paper.py build/paper.png
