classdef Study < handle
    % STUDY  A campaign of simulations, and the surrogate fitted to them.
    %
    %   study = palc.Study(LOWER, UPPER, Name, Value, ...) studies the box between two vectors.
    %   Points are rows. No option is needed; docs/options.md lists them, and here n_initial
    %   is spelt 'NInitial'. 'Partition' may be a function from points to labels, or {POINTS, LABELS}.
    %
    %       study = palc.Study([-2 -2], [4 4], 'Seed', 1);
    %       x = study.suggest();
    %       study.observe(x, simulate(x));
    %       [mu, sd] = study.predict(X);
    %
    %   Runs:       suggest, observe, fail, retry, withdraw, correct, remove, run
    %   Surrogate:  predict, interval, gradient, score, region, regions, leaveOneOut, learningCurve
    %   Other:      configure, save, palc.Study.load
    %   Properties: X, Y, Pending, Failed, Lower, Upper, Names, LogInputs, Seed, StopReason
    %
    %   Errors have identifiers such as palc:argument, palc:stopped and palc:file.
    %
    %   See also palc.plotFit, palc.plotRegions, palc.plotLearningCurve, palc.plotLeaveOneOut.

    properties (Dependent, SetAccess = private)
        X           % the observed points
        Y           % their responses
        Pending     % the points suggested and not yet reported
        Failed      % the points whose runs failed
        Lower       % the lower bounds
        Upper       % the upper bounds
        Names       % the names of the inputs
        LogInputs   % whether each input is log scaled
        Seed        % the seed, given or drawn
        StopReason  % 'budget', 'tolerance', 'pool' or 'failures'; empty if more runs are due
    end

    % What is hidden is internal. It is not private, because after clear Octave denies a live study its own members.
    properties (Hidden, Transient)
        Handle = uint64(0)
        Partition = []
    end

    methods

        function self = Study(lower, upper, varargin)
            if nargin == 0
                return  % for load
            elseif nargin == 1
                error('palc:argument', 'bounds: give the lower and the upper as two vectors');
            end
            d = numel(lower);
            self.open('create', varargin, d, {}, ...
                      palc.internal.numbers('lower', lower, d), palc.internal.numbers('upper', upper, d));
        end

        function delete(self)
            if self.Handle ~= 0
                handle = self.Handle;
                self.Handle = uint64(0);
                palc.internal.gateway(uint8('destroy'), handle);
            end
        end

        function configure(self, varargin)
            % CONFIGURE  Changes options by name and value. [] restores a default.
            [options, partition] = palc.internal.options(varargin, numel(self.Lower), self.Names, self.Partition);
            self.call('configure', options);
            self.Partition = partition;
        end

        function X = suggest(self, q)
            % SUGGEST  The next point to run, or the next Q. They become pending.
            if nargin < 2
                q = 1;
            end
            X = self.call('suggest', numel(self.Lower), palc.internal.count('q', q, 1e9)).';
        end

        function observe(self, X, y)
            % OBSERVE  Records results, suggested or not. A rounded point still matches its pending one.
            points = self.points(X);
            self.call('observe', points, palc.internal.numbers('y', y, size(points, 2)));
        end

        function fail(self, X)
            % FAIL  Records runs that gave no result. They use up budget, and suggestions keep away from them.
            self.call('fail', self.points(X));
        end

        function retry(self, X)
            % RETRY  Has pending or failed points suggested again, first. Use it when a worker is lost.
            self.call('retry', self.points(X));
        end

        function withdraw(self, X)
            % WITHDRAW  Forgets pending or failed points.
            self.call('withdraw', self.points(X));
        end

        function correct(self, index, y)
            % CORRECT  Replaces study.Y(INDEX).
            self.call('correct', palc.internal.count('index', index, numel(self.Y)) - 1, ...
                      palc.internal.numbers('y', y, 1));
        end

        function remove(self, index)
            % REMOVE  Deletes an observation. Later ones move up.
            self.call('remove', palc.internal.count('index', index, numel(self.Y)) - 1);
        end

        function run(self, simulate, budget)
            % RUN  Suggests, simulates and observes until the study has BUDGET runs in all, or a stop rule is met.
            %   SIMULATE returns NaN for a failed run. If it throws, its point stays pending, and is
            %   the first that the next call runs.
            if nargin < 3
                self.call('begin_run', 0);
            else
                self.call('begin_run', palc.internal.count('budget', budget, 1e9));
            end
            while self.numeric('remaining') > 0
                x = self.suggest();
                y = palc.internal.numbers('the result of simulate', simulate(x), 1);
                if isfinite(y)
                    self.observe(x, y);
                else
                    self.fail(x);
                end
            end
        end

        function [mu, sd] = predict(self, X)
            % PREDICT  The mean, and the standard deviation of the response without its noise.
            %   The mean alone is faster. With 'LogOutput' it is the median.
            if nargout < 2
                mu = self.call('mean', self.points(X));
            else
                [mu, sd] = self.call('predict', self.points(X));
            end
        end

        function [low, high] = interval(self, X, level)
            % INTERVAL  The central interval that holds the response with probability LEVEL, 0.95 by default.
            if nargin < 3
                level = 0.95;
            end
            [low, high] = self.call('interval', self.points(X), palc.internal.numbers('level', level, 1));
        end

        function slopes = gradient(self, X)
            % GRADIENT  The gradient of the mean, one row for each point.
            slopes = self.call('gradient', self.points(X)).';
        end

        function scores = score(self, X)
            % SCORE  The drop in weighted mean variance that a run at each point would bring.
            scores = self.call('score', self.points(X));
        end

        function [labels, certainty] = region(self, X)
            % REGION  The label of each point's region, and the probability that it lies there.
            [labels, certainty] = self.call('region', self.points(X));
        end

        function found = regions(self)
            % REGIONS  A struct for each region, in your own units.
            values = self.numeric('regions');
            fields = {'Label', 'NObserved', 'VarianceShare', 'Variance', 'NoiseVariance', 'Lengths'};
            found = cell2struct([num2cell(values(:, 1:5)), num2cell(values(:, 6:end), 2)], fields, 2);
        end

        function [mu, sd] = leaveOneOut(self)
            % LEAVEONEOUT  Each observation as the others predict it. SD includes the noise.
            values = self.numeric('leave_one_out');
            mu = values(:, 1);
            sd = values(:, 2);
        end

        function [counts, errors] = learningCurve(self)
            % LEARNINGCURVE  Numbers of observations, and the error at each: on the test set, or by leave-one-out.
            values = self.numeric('learning_curve');
            counts = values(:, 1);
            errors = values(:, 2);
        end

        function save(self, path)
            % SAVE  Writes the study as JSON. If that fails, an earlier file stays whole.
            self.call('save', palc.internal.bytes('path', path));
        end

        function saved = saveobj(self)
            saved = struct('json', self.textual('json'), 'partition', self.Partition);
        end

        function disp(self)
            if ~isscalar(self) || self.Handle == 0
                fprintf('  palc.Study, deleted or in an array\n');
                return
            end
            fprintf('  palc.Study: %d observed, %d pending, %d failed; strategy %s, partition %s, seed %s\n', ...
                    numel(self.Y), size(self.Pending, 1), size(self.Failed, 1), ...
                    self.textual('strategy'), self.textual('partition'), self.textual('seed'));
            rows = [self.Names; num2cell(self.Lower); num2cell(self.Upper)];
            fprintf('    %s: %g to %g\n', rows{:});
        end

        function value = get.X(self)
            value = self.numeric('x');
        end

        function value = get.Y(self)
            value = self.numeric('y');
        end

        function value = get.Pending(self)
            value = self.numeric('pending');
        end

        function value = get.Failed(self)
            value = self.numeric('failed');
        end

        function value = get.Lower(self)
            value = self.numeric('lower').';
        end

        function value = get.Upper(self)
            value = self.numeric('upper').';
        end

        function value = get.Names(self)
            value = strsplit(self.textual('names'), newline);
            if isempty(value{1})
                value = arrayfun(@(j) sprintf('x%d', j), 1:numel(self.Lower), 'UniformOutput', false);
            end
        end

        function value = get.LogInputs(self)
            value = false(size(self.Lower));
            value(self.numeric('log_inputs') == 1) = true;
        end

        function value = get.Seed(self)
            value = uint64(0);
            for digit = self.textual('seed')
                value = value * uint64(10) + uint64(digit - '0');
            end
        end

        function value = get.StopReason(self)
            value = self.textual('stop_reason');
        end

    end

    methods (Static)

        function study = load(path, varargin)
            % LOAD  Opens a saved study, and applies options. A partition function must be given again.
            source = palc.internal.bytes('path', path);
            study = palc.Study();
            if isempty(varargin)
                study.open('load', {}, 1, {}, source);
                return
            end
            % Points among the options are shaped to the file's inputs, so look at it first.
            preview = palc.Study();
            preview.open('load', {'Autosave', [], 'Partition', 'none', 'NRegions', []}, 1, {}, source);
            study.open('load', varargin, numel(preview.Lower), preview.Names, source);
        end

        function study = loadobj(saved)
            options = {};
            if ~isempty(saved.partition)
                options = {'Partition', saved.partition};
            end
            study = palc.Study();
            study.open('from_json', options, 1, {}, palc.internal.bytes('json', saved.json));
        end

    end

    methods (Hidden)

        function open(self, command, pairs, d, names, varargin)
            [options, self.Partition] = palc.internal.options(pairs, d, names, []);
            self.Handle = self.call(command, options, varargin{:});
        end

        function varargout = call(self, command, varargin)
            partition = self.Partition;
            labeller = @(points) palc.internal.label(partition, points);
            varargout = cell(1, nargout);
            [varargout{:}] = palc.internal.gateway(uint8(command), self.Handle, labeller, varargin{:});
        end

        function converted = points(self, X)
            converted = palc.internal.asColumns('x', X, numel(self.Lower));
        end

        function value = numeric(self, name)
            value = self.call('get', uint8(name)).';
        end

        function value = textual(self, name)
            encoded = self.call('get_text', uint8(name));
            value = '';
            if ~isempty(encoded)
                value = native2unicode(encoded, 'UTF-8');
            end
        end

    end
end
