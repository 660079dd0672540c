classdef Study < palc.internal.Predictor
    % STUDY  A campaign of simulations, and the surrogate fitted to them.
    %
    %   study = palc.Study(LOWER, UPPER, Name, Value, ...) studies the box between two vectors.
    %   study = palc.Study(INPUTS, Name, Value, ...) takes a struct with a field for each input: [LOWER UPPER],
    %   palc.Integer, palc.Levels, palc.Choice, palc.Fidelity, or a distribution such as palc.Normal.
    %   Points are rows, or tables or structs matched by name. No option is needed; docs/options.md lists them, and
    %   here n_initial is spelt 'NInitial'. 'Partition' may be a function from points to labels, or {POINTS, LABELS}.
    %   'Target', for the goal 'match', is a struct by output, or a cell or a struct array of typical ones.
    %
    %       study = palc.Study([-2 -2], [4 4], 'Seed', 1);
    %       x = study.suggest();
    %       study.observe(x, simulate(x));
    %       [mu, sd, ci] = study.predict(X);
    %
    %   Runs:       suggest, observe, fail, retry, withdraw, correct, remove, run, runs, results
    %   Surrogate:  predict, interval, gradient, score, region, surrogate
    %   Questions:  probability, exceedance, failureProbability, best, front, match, calibrate, sensitivity
    %   Trust:      error, regions, suspects, leaveOneOut, learningCurve, report
    %   Other:      configure, toStruct, save, palc.Study.load
    %   Properties: X, Y, Pending, Failed, Lower, Upper, Names, Outputs, Fields, LogInputs, Seed, Cost, StopReason
    %
    %   Errors have identifiers such as palc:argument, palc:stopped and palc:file.
    %   Keep a study with its own save. Octave's save fails on a workspace that holds one, and ruins the earlier file.
    %
    %   See also palc.Surrogate, palc.plotFit.

    properties (Dependent, SetAccess = private)
        X           % the observed points
        Y           % their results
        Pending     % the points suggested and not yet reported
        Failed      % the points whose runs failed
        LogInputs   % whether each input is log scaled
        Cost        % of the observed and failed runs; without a palc.Fidelity each costs 1
        Seed        % the seed, given or drawn
        StopReason  % 'budget', 'tolerance', 'pool' or 'failures'; empty if more runs are due
    end

    properties (Hidden, Transient)
        OnWorker = false  % this is a copy that a parallel pool made
    end

    methods

        function self = Study(varargin)
            if nargin == 0
                return  % for load
            end
            [lower, upper, pairs] = palc.internal.inputs(varargin);
            d = numel(lower);
            self.open('create', pairs, palc.internal.layout(d, {}, {}, {'y'}), ...
                      palc.internal.numbers('lower', lower, d), palc.internal.numbers('upper', upper, d));
        end

        function delete(self)
            self.release();
        end

        function configure(self, varargin)
            % CONFIGURE  Changes options by name and value. [] restores a default.
            %   'Lower' and 'Upper' move the bounds, and 'AddCandidates' adds to the pool.
            %   Every run is kept. The error palc:argument means that an option was refused, and then nothing has
            %   changed.
            %
            %   Example:
            %       study.configure('Goal', 'minimize', 'Objective', 'mass');
            before = self.Functions;
            [options, self.Functions] = palc.internal.options(varargin, self.Shape, before);
            try
                self.call('configure', options);
            catch problem
                self.Functions = before;
                rethrow(problem);
            end
            self.warn();
        end

        function X = suggest(self, varargin)
            % SUGGEST  The next point to run, or the next Q. They become pending.
            %   X = suggest(study, Q, 'Fixed', struct('load', 300)) holds some inputs.
            %   X has a row for each point. The error palc:stopped means that the budget, the pool or the tolerance
            %   allows no more runs.
            %
            %   Example:
            %       x = study.suggest();
            %       study.observe(x, simulate(x));
            q = 1;
            if mod(numel(varargin), 2) == 1
                q = palc.internal.count('q', varargin{1}, 1e9);
                varargin(1) = [];
            end
            chosen = palc.internal.named(varargin, 'Fixed', []);
            fixed = palc.internal.asColumns('Fixed', chosen.Fixed, self.Shape, true);
            if ~isempty(fixed)
                fixed = palc.internal.numbers('Fixed', fixed, self.Shape.D);
            end
            X = self.call('suggest', fixed, q, self.Shape.D).';
            self.changed();
        end

        function observe(self, X, varargin)
            % OBSERVE  Records results, suggested or not. A rounded point still matches its pending one.
            %   observe(study, X, Y) takes NaN for an output that a run did not give. A row with none is an error,
            %   or with 'Missing', 'fail' a failed run. 'NoiseSD' gives each result's known noise: 0 if it is exact.
            %   observe(study, T) takes a table or a struct that has the results too. Its empty rows are failed runs.
            %   observe(study, PATH) reads such a table from a CSV file.
            %   X and Y have a row for each run. The error palc:argument means that sizes disagree or a value is not
            %   valid, and then nothing is recorded.
            %
            %   Example:
            %       study.observe([2 0.8], [3.125 1.6]);
            palc.internal.observe(self, X, varargin);
        end

        function fail(self, X, reason)
            % FAIL  Records runs that gave no result. They use up budget, and suggestions keep away from them.
            %   fail(study, X, REASON) takes a row for each point, and keeps the optional text REASON with them.
            %
            %   Example:
            %       study.fail(study.suggest(), 'the mesh would not build');
            if nargin < 3
                reason = '';
            end
            self.ask('fail', 'x', palc.internal.asColumns('x', X, self.Shape).', 'reason', char(reason));
            self.warnOfCopy();
        end

        function retry(self, X)
            % RETRY  Has pending or failed points suggested again, first. Use it when a worker is lost.
            %   retry(study, X) takes a row for each point. The error palc:argument means that one is neither pending
            %   nor failed.
            %
            %   Example:
            %       study.suggest(2);
            %       study.retry(study.Pending);
            self.call('retry', palc.internal.asColumns('x', X, self.Shape));
            self.changed();
        end

        function withdraw(self, X)
            % WITHDRAW  Forgets pending or failed points.
            %   withdraw(study, X) takes a row for each point. The error palc:argument means that one is neither pending
            %   nor failed.
            %
            %   Example:
            %       study.suggest(2);
            %       study.withdraw(study.Pending);
            self.call('withdraw', palc.internal.asColumns('x', X, self.Shape));
            self.changed();
        end

        function correct(self, index, y)
            % CORRECT  Replaces study.Y(INDEX, :), as you last read it: another writer's removals do not move it.
            %   correct(study, INDEX, Y) takes Y as observe does. The error palc:argument means that INDEX is out of
            %   range or Y has the wrong size.
            %
            %   Example:
            %       study.correct(1, simulate(study.X(1, :)));
            self.call('correct', palc.internal.count('index', index, self.numeric('listed')) - 1, ...
                      palc.internal.results('y', palc.internal.moved(self, y), self.Shape, 1));
            self.changed();
        end

        function remove(self, index)
            % REMOVE  Deletes an observation. Later ones move up.
            %   remove(study, INDEX) takes a row number of study.X. The error palc:argument means that it is out of
            %   range.
            %
            %   Example:
            %       study.remove(1);
            self.call('remove', palc.internal.count('index', index, self.numeric('listed')) - 1);
            self.changed();
        end

        function run(self, simulate, varargin)
            % RUN  Suggests, simulates and observes until the study has BUDGET runs in all, or a stop rule is met.
            %   run(study, SIMULATE, BUDGET), or with a palc.Fidelity run(study, SIMULATE, 'Cost', 30).
            %   SIMULATE returns NaN for a failed run, and a struct if there are fields. If it throws, its point stays
            %   pending, and is the first that the next call runs.
            %   SIMULATE takes one point as a row, and otherwise returns a row with a value for each output.
            %
            %   Example:
            %       study.run(simulate, size(study.X, 1) + 2);
            palc.internal.run(self, simulate, varargin);
        end

        function values = results(self, output)
            % RESULTS  The observed values of one output or one field, with NaN where a run gave none.
            %   VALUES = results(study, NAME) has a row for each observation, and then a field's own axes.
            %
            %   Example:
            %       lightest = min(study.results('mass'));
            [name, sizes] = self.field(output);
            if isempty(name)
                values = self.Y(:, self.oneOutput(output));
            else
                found = self.ask('results', 'output', name);
                values = palc.internal.shaped(found.y, sizes);
            end
        end

        function [byName, ids, reasons] = runs(self)
            % RUNS  Every run as a struct of columns, with its status. struct2table makes a table of it.
            %   IDS has each run's number, and REASONS why it failed.
            %
            %   Example:
            %       [columns, ids, reasons] = study.runs();
            found = self.ask('runs');
            [ids, titles] = deal(found.ids, self.Shape.Titles);
            byName = self.toStruct(found.x);
            results = [found.y; nan(numel(ids) - size(found.y, 1), self.Shape.M)];
            for k = 1:self.Shape.M
                key = palc.internal.fieldName(titles{self.Shape.D + k}, titles);
                byName.(key) = results(:, k);
            end
            statuses = regexp([strrep(found.statuses, 'waiting', 'pending') newline], '\n', 'split').';
            key = palc.internal.freeTitle('status', titles);
            byName.(key) = statuses(1:numel(ids), 1);
            reasons = regexp([found.reasons newline], '\n', 'split').';
            reasons = reasons(1:numel(ids), 1);
            reasons(cellfun('isempty', reasons)) = {''};
        end

        function model = surrogate(self)
            % SURROGATE  The model as it is now, frozen: a palc.Surrogate.
            %   Later runs do not change it.
            %
            %   Example:
            %       model = study.surrogate();
            model = palc.Surrogate();
            model.Functions = self.Functions;
            model.adopt(self.call('freeze'));
        end

        function scores = score(self, X)
            % SCORE  The drop in weighted mean variance that a run at each point would bring.
            %   SCORES = score(study, X) has one for each row of X.
            %
            %   Example:
            %       scores = study.score([1.5 0.6; 2.5 0.9]);
            scores = self.call('score', self.points(X));
        end

        function chance = probability(self, X)
            % PROBABILITY  The chance that every limit is met at each point.
            %   CHANCE = probability(study, X) has one for each row of X. The error palc:argument means that no output
            %   has a limit.
            %
            %   Example:
            %       chance = study.probability([2 0.8]);
            chance = self.call('probability', self.points(X));
        end

        function chance = failureProbability(self, X)
            % FAILUREPROBABILITY  The chance that a run at each point gives no result.
            %   CHANCE = failureProbability(study, X) has one for each row of X.
            %
            %   Example:
            %       chance = study.failureProbability([2 0.8]);
            chance = self.call('failure_probability', self.points(X));
        end

        function [risk, ci, gap] = exceedance(self, varargin)
            % EXCEEDANCE  The probability that a limit is exceeded, and its 95% interval.
            %   The inputs follow their distributions or the option 'Reference', or are even. 'Fixed' holds some.
            %   GAP.Hidden is the share of them in the largest gap between the runs, and GAP.Next is its middle.
            %   GAP.Failing is the share where runs give no result. It counts as exceeding, except in CI(1).
            %   The error palc:argument means that no output has a limit, or that there is no result yet.
            %
            %   Example:
            %       [risk, ci, gap] = study.exceedance('Fixed', struct('depth', 0.8));
            pairs = self.fixed(varargin);
            found = self.ask('exceedance', pairs{:});
            [risk, ci] = deal(found.probability, [found.lower, found.upper]);
            gap = struct('Hidden', found.hidden, 'Next', found.next.', 'Failing', found.failing);
        end

        function design = best(self, varargin)
            % BEST  The best design that meets the limits: X, the predicted Y and SD, and the Probability of that.
            %   If none is likely to meet them, it warns, Likely is false, and the design is the nearest.
            %   If inputs vary by chance, its risk is at most the option 'Risk'. 'Fixed' holds some inputs.
            %   The error palc:argument means that there is no result yet, or neither one objective nor limits.
            %
            %   Example:
            %       study.configure('Goal', 'minimize', 'Objective', 'mass');
            %       design = study.best();
            pairs = self.fixed(varargin);
            design = self.design(self.ask('best', pairs{:}));
        end

        function designs = front(self)
            % FRONT  The designs that no other beats in every objective: X, Y, SD and Probability, with a row for each.
            %   The error palc:argument means that the study does not have several objectives, or has no result yet.
            %
            %   Example:
            %       study.configure('Goal', 'pareto', 'Objective', struct('mass', 'minimize', 'stress', 'minimize'));
            %       designs = study.front();
            found = self.ask('front');
            designs = struct('X', found.x, 'Y', found.y, 'SD', found.sd, 'Probability', found.probability);
        end

        function indices = sensitivity(self, varargin)
            % SENSITIVITY  Sobol indices First and Total, with FirstSD and TotalSD: a row for each output.
            %   Each has a column for each input. 'Output' picks one by name or position.
            %
            %   Example:
            %       indices = study.sensitivity('Output', 'stress');
            chosen = palc.internal.named(varargin, 'Output', []);
            outputs = self.Shape.Outputs(self.someOutputs(chosen.Output));
            pages = cellfun(@(name) self.numeric(['sensitivity:' name]), outputs, 'UniformOutput', false);
            parts = num2cell(permute(cat(3, pages{:}), [3 2 1]), [1 2]);
            indices = cell2struct([{self.Names; outputs}; parts(:)], ...
                                  {'Names', 'Outputs', 'First', 'Total', 'FirstSD', 'TotalSD'}, 1);
        end

        function rmse = error(self, varargin)
            % ERROR  Each output's RMSE: on the test set if there is one, and otherwise the study's own estimate.
            %   It is a row with a value for each number. 'Output' picks one, or a field.
            %
            %   Example:
            %       rmse = study.error('Output', 'stress');
            chosen = palc.internal.named(varargin, 'Output', []);
            name = self.field(chosen.Output);
            if ~isempty(name)
                found = self.ask('error', 'output', name);
                rmse = found.error;
                return
            end
            rmse = self.numeric('error').';
            rmse = rmse(self.someOutputs(chosen.Output));
        end

        function found = regions(self, varargin)
            % REGIONS  A struct for each region of one output, in your own units.
            %   The structs have Label, NObserved, VarianceShare, Variance, NoiseVariance and Lengths. 'Output' is
            %   needed if there are several outputs.
            %
            %   Example:
            %       found = study.regions('Output', 'stress');
            chosen = palc.internal.named(varargin, 'Output', []);
            name = self.field(chosen.Output);
            if isempty(name)
                name = self.Shape.Outputs{self.oneOutput(chosen.Output)};
            end
            values = self.numeric(['regions:' name]);
            fields = {'Label', 'NObserved', 'VarianceShare', 'Variance', 'NoiseVariance', 'Lengths'};
            found = cell2struct([num2cell(values(:, 1:5)), num2cell(values(:, 6:end), 2)], fields, 2);
        end

        function indices = suspects(self)
            % SUSPECTS  The observations whose results look wrong: far off the scale, or against their neighbours.
            %   The answer has row numbers of study.X. Look at those runs, and correct or remove any that are wrong.
            %
            %   Example:
            %       doubtful = study.X(study.suspects(), :);
            indices = self.numeric('suspects') + 1;
        end

        function [mu, sd] = leaveOneOut(self, varargin)
            % LEAVEONEOUT  Each observation as the others predict it. SD includes the noise.
            %   MU and SD have a row for each observation and a column for each number. 'Output' picks one, or a field.
            %
            %   Example:
            %       [mu, sd] = study.leaveOneOut('Output', 'stress');
            chosen = palc.internal.named(varargin, 'Output', []);
            [name, sizes] = self.field(chosen.Output);
            if ~isempty(name)
                found = self.ask('leave_one_out', 'output', name);
                [mu, sd] = deal(palc.internal.shaped(found.mean, sizes), palc.internal.shaped(found.sd, sizes));
                return
            end
            k = self.someOutputs(chosen.Output);
            values = self.numeric('leave_one_out');
            mu = values(:, k);
            sd = values(:, self.Shape.M + k);
        end

        function [counts, errors] = learningCurve(self, varargin)
            % LEARNINGCURVE  Numbers of observations, and the error at each: on the test set, or the study's estimate.
            %   COUNTS is a column. ERRORS has a row for each count and a column for each number. 'Output' picks one by
            %   name or position.
            %
            %   Example:
            %       [counts, errors] = study.learningCurve();
            chosen = palc.internal.named(varargin, 'Output', []);
            values = self.numeric('learning_curve');
            counts = values(:, 1);
            errors = values(:, 1 + self.someOutputs(chosen.Output));
        end

        function report(self, path)
            % REPORT  Writes one HTML file for a colleague, with the study's answers and pictures.
            %   The error palc:file means that it could not be written.
            %
            %   Example:
            %       study.report('strut.html');
            self.call('report', palc.internal.fileName('path', path));
        end

        function saved = saveobj(self)
            saved = self.Functions;
            saved.json = self.textual('json');
        end

        function disp(self)
            if self.isAlive()
                summary = self.lines('summary');
                fprintf('  %s\n', summary{:});
            else
                fprintf('  palc.Study, deleted or in an array\n');
            end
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

        function value = get.LogInputs(self)
            value = false(1, self.Shape.D);
            value(self.numeric('log_inputs') == 1) = true;
        end

        function value = get.Cost(self)
            value = self.numeric('cost');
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
            % LOAD  Opens a saved study, and applies options. A partition or feasible function must be given again.
            %   A damaged file is refused; with 'Recover', true the study has the runs that are whole.
            %   The error palc:file means that the file cannot be read, is not a study or is damaged.
            %
            %   Example:
            %       study.save('strut.palc');
            %       again = palc.Study.load('strut.palc');
            source = palc.internal.fileName('path', path);
            study = palc.Study();
            preview = palc.Study();
            if ~isempty(varargin)  % options are matched to the file's inputs and outputs, so look at it first
                plain = {'Autosave', [], 'Partition', 'none', 'NRegions', [], 'Feasible', []};
                k = 2 * find(cellfun(@(name) strcmpi(name, 'Recover'), varargin(1:2:end - 1)));
                plain = [plain, varargin([k - 1, k])];
                preview.open('load', plain, preview.Shape, source);
            end
            study.open('load', varargin, preview.Shape, source);
            study.warn();
        end

        function study = loadobj(saved)
            options = {};
            for name = {'partition', 'feasible'}
                if isfield(saved, name{1}) && ~isempty(saved.(name{1}))
                    options = [options, name, {saved.(name{1})}]; %#ok<AGROW>
                end
            end
            study = palc.Study();
            study.open('from_json', options, study.Shape, palc.internal.bytes('json', saved.json));
            study.OnWorker = ~isempty(which('getCurrentTask')) && ~isempty(getCurrentTask());
        end

    end

    methods (Hidden)

        function changed(self)
            self.warn();
            self.warnOfCopy();
        end

        function warnOfCopy(self)
            if self.OnWorker
                warning('palc:copy', ['this is a worker''s copy of the study, so the change will be lost, and ' ...
                                      'other workers get the same points; load an autosaved study in the parfor loop']);
            end
        end

        function open(self, command, pairs, shape, varargin)
            [options, self.Functions] = palc.internal.options(pairs, shape, self.Functions);
            self.adopt(self.call(command, options, varargin{:}));
        end

    end
end
