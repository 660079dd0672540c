# Every target fetches or installs what it needs. All that is built goes into build/.
PYTHON ?= python3
PREFIX ?= /usr/local
export PYTHON

VERSION := $(shell sed -n 's/^.define PALC_VERSION_[A-Z]* //p' include/palc.h | paste -sd.)
SONAME := libpalc.so.$(firstword $(subst ., ,$(VERSION)))
LIBRARY := build/lib/libpalc.so.$(VERSION)
OPENBLAS := $(CURDIR)/build/openblas/libopenblas.a
NEED := sh tools/need.sh
SYSTEM_BLAS := libopenblas0-pthread 'ls /usr/lib/*/openblas-pthread/libopenblas.so.0'
GO := CGO_ENABLED=1 CGO_LDFLAGS='"$(OPENBLAS)" -lm' build/bin/go
PY := build/venv/bin/python
SOLVER_PY := build/solver-venv/bin/python
FIRST_RELEASE := 41979ff
OCTAVE := octave --no-gui --no-window-system --norc --no-history --quiet --path "$(CURDIR)/build/matlab"
STRICT := -Wall -Wextra -Wpedantic -Werror -Iinclude
LINK := -Lbuild/lib -lpalc -lm -Wl,-rpath,'$$ORIGIN/lib'
WRAPPED := blas_memory_alloc blas_memory_free getenv pthread_create

.PHONY: lib python matlab install dist demo example-c example-cpp example-matlab example-fuselage \
	example-tribocorrosion test test-go test-hosts lint bench bench-accuracy paper clean
.DELETE_ON_ERROR:

# ---- The library and its bindings

lib: $(LIBRARY)

build/bin/go:
	@$(NEED) gcc 'command -v cc' libc6-dev 'echo "#include <stdio.h>" | cc -E -' ca-certificates 'test -d /etc/ssl/certs'
	sh tools/find-go.sh build/bin

build/openblas/libopenblas.a:
	sh tools/fetch-openblas.sh build/openblas

build/libpalc.a: go.mod include/palc.h $(shell find capi core internal -type f ! -name '*_test.go' ! -path '*/testdata/*') \
		| build/bin/go build/openblas/libopenblas.a
	$(GO) build -tags openblas -trimpath -buildvcs=false -buildmode=c-archive -o $@ ./capi
	@touch $@

# The version script hides Go and OpenBLAS from the host. Go cannot be unloaded, hence nodelete.
$(LIBRARY): build/libpalc.a capi/exports.map
	@mkdir -p $(@D)
	$(CC) -shared -o $@ -Wl,--whole-archive $< -Wl,--no-whole-archive build/openblas/libopenblas.a -lm -pthread \
		-Wl,-soname,$(SONAME),--version-script=capi/exports.map,-z,nodelete,-z,defs,-z,noexecstack,--strip-debug \
		$(WRAPPED:%=-Wl,--wrap=%)
	ln -sf $(@F) build/lib/$(SONAME)
	ln -sf $(SONAME) build/lib/libpalc.so

python: lib
	@ln -sf ../../../$(LIBRARY) bindings/python/palc/libpalc.so

matlab: build/matlab/+palc/+internal/gateway.mex

build/matlab/+palc/+internal/gateway.mex: $(LIBRARY) $(shell find bindings/matlab -type f) | build/has-octave
	rm -rf build/matlab && cp -r bindings/matlab build/matlab
	cp -L build/lib/$(SONAME) include/palc.h $(@D)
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
	@touch $@
endef

build/venv/demo: tools/requirements-demo.txt | build/bin/go
	$(environment)
build/venv/test: tools/requirements-test.txt build/venv/demo
	$(environment)
build/venv/lint: tools/requirements-lint.txt build/venv/test
	$(environment)
build/bench-venv/peers: bench/requirements.txt | build/bin/go
	$(environment)

build/bin/staticcheck: | build/bin/go
	GOBIN="$(CURDIR)/build/bin" build/bin/go install honnef.co/go/tools/cmd/staticcheck@v0.8.2

# ---- Installing and packaging

build/licences: tools/licences.sh LICENSE build/libpalc.a
	sh tools/licences.sh $@ build/openblas

install: TARGET = $(DESTDIR)$(PREFIX)
install: lib build/licences
	install -D -m 755 -t "$(TARGET)/lib" $(LIBRARY)
	cp -Pf build/lib/$(SONAME) build/lib/libpalc.so "$(TARGET)/lib"
	install -D -m 644 -t "$(TARGET)/include" include/palc.h include/palc.hpp
	install -D -m 644 -t "$(TARGET)/share/doc/palc" build/licences/*
	install -d "$(TARGET)/lib/pkgconfig" "$(TARGET)/lib/cmake/palc"
	for file in pkgconfig/palc.pc cmake/palc/palcConfig.cmake cmake/palc/palcConfigVersion.cmake; do \
		sed 's/@VERSION@/$(VERSION)/; s/@SONAME@/$(SONAME)/' packaging/$${file##*/}.in >"$(TARGET)/lib/$$file"; \
	done

dist: NAME = libpalc-$(VERSION)-linux-$(shell uname -m)
dist: matlab build/licences build/venv/test
	rm -rf build/dist && mkdir -p build/dist
	$(MAKE) install DESTDIR=build/dist PREFIX=/$(NAME)
	tar -C build/dist --remove-files -czf build/dist/$(NAME).tar.gz $(NAME)
	cp -r build/matlab build/dist/palc-matlab && cp -r build/licences build/dist/palc-matlab
	$(PY) -m build --quiet --wheel --outdir build/dist

# ---- Examples

demo: python build/venv/demo
	$(PY) examples/demo.py build/demo.png

example-c: lib
	$(CC) -std=c99 $(STRICT) -o build/example-c examples/c/campaign.c $(LINK)
	build/example-c

example-cpp: lib build/has-c++
	$(CXX) -std=c++17 -O2 -pthread $(STRICT) -o build/example-cpp examples/cpp/snap_through.cpp $(LINK)
	build/example-cpp

example-matlab: matlab
	$(OCTAVE) --path examples/matlab --eval "campaign('build/example-matlab.png')"

# SHORT=1 gives the short form of a case study.
example-fuselage: python matlab build/venv/demo build/has-calculix
	cd examples && ../$(PY) -m fuselage.compare ../build $(if $(SHORT),--short)
	PYTHON=$(PY) $(OCTAVE) --path examples/fuselage --eval "shape_control('build', $(if $(SHORT),12,40))"

example-tribocorrosion: python build/venv/demo
	cd examples && ../$(PY) -m tribocorrosion.compare ../build $(if $(SHORT),--short)

# ---- Checks

test: test-go test-hosts

test-go: | build/bin/go build/openblas/libopenblas.a
	$(GO) test -tags openblas ./...
	$(GO) test -tags openblas -race -run 'Concurrent|Panic' ./core ./internal/work
	$(GO) test ./internal/linalg ./internal/gp
	for fuzzer in FuzzLoad FuzzOptions; do $(GO) test -tags openblas -run '^$$' -fuzz $$fuzzer -fuzztime 5s ./core || exit; done

test-hosts: python matlab build/venv/test build/has-calculix
	@$(NEED) cmake 'command -v cmake' pkgconf 'command -v pkg-config' git 'command -v git' $(SYSTEM_BLAS)
	$(PY) -m pytest

lint: build/venv/lint build/bin/staticcheck build/has-octave | build/openblas/libopenblas.a
	sh tools/lint.sh

# ---- Benchmarks. DATA names a folder of real pools.

bench: python build/bench-venv/peers
	@$(NEED) r-cran-tgp "Rscript -e 'library(tgp)'" $(SYSTEM_BLAS)
	build/bench-venv/bin/python bench/speed.py $(PARTS)

build/solver-venv/solvers: bench/requirements-solvers.txt | build/bin/go
	@$(NEED) ngspice 'command -v ngspice' $(SYSTEM_BLAS)
	$(environment)

build/first-release/bindings/python/palc/libpalc.so:
	mkdir -p build/first-release
	git archive $(FIRST_RELEASE) | tar -x -C build/first-release
	$(MAKE) -C build/first-release python

build/first-release/solvers.json: build/first-release/bindings/python/palc/libpalc.so | build/solver-venv/solvers
	PYTHONPATH=build/first-release/bindings/python $(SOLVER_PY) bench/real_solvers.py --record $@

bench-solvers: python build/first-release/solvers.json
	$(SOLVER_PY) bench/real_solvers.py --first-release build/first-release/solvers.json

bench-effort: python build/solver-venv/solvers
	$(SOLVER_PY) bench/real_solvers.py --seeds 2 --efforts 0 0.25 1 4 -- hydrogen_ignition plasmon_dip heat_pump_cop two_phase_drop

bench-accuracy: python build/venv/test
	$(PY) bench/accuracy.py $(if $(DATA),--data "$(DATA)") $(if $(SEEDS),--seeds $(SEEDS))

paper: python build/venv/test
	$(PY) bench/paper.py build/paper.png
