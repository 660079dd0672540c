classdef Predictor < handle
    % PREDICTOR  What a palc.Study and a palc.Surrogate both answer.
    %   Points are the rows of a matrix, or a table or a struct whose names are the inputs'. Answers have a row
    %   for each point and a column for each output; 'Output', NAME picks one. A field must be named, unless it is the
    %   only output, and its own axes follow that of the points.

    properties (Dependent, SetAccess = private)
        Lower    % the lower bounds
        Upper    % the upper bounds
        Names    % the names of the inputs
        Outputs  % the names of the outputs that are numbers, with the derived ones last
        Fields   % the names of the fields
    end

    % What is hidden is internal. It is not private, because after clear Octave denies a live object its own members.
    properties (Hidden, Transient)
        Handle = uint64(0)
        Prefix = ''  % of the gateway's commands
        Functions = struct('partition', [], 'feasible', [])
        Shape = palc.internal.layout(1, {}, {}, {'y'})
    end

    methods

        function [mu, sd, ci] = predict(self, X, varargin)
            % PREDICT  The mean, the standard deviation of the response without its noise, and an interval.
            %   [MU, SD, CI] = predict(model, X, 'Alpha', 0.05, 'Output', NAME). CI has the lower and the upper end
            %   in its columns, and a page for each output. The mean alone is faster; with 'LogOutput' it is the median.
            %   'Where' asks for a field at other places than its own, as it does of interval, gradient and sample.
            %   MU and SD have a row for each row of X and a column for each number, or a field's own axes. The error
            %   palc:argument means that X has the wrong size, or that an output is unknown.
            %
            %   Example:
            %       [mu, sd, ci] = model.predict([2 0.8; 3 0.6], 'Output', 'stress');
            points = palc.internal.questioned('x', X, self.Shape);
            if nargin == 2 && nargout < 2 && self.Shape.M > 0
                mu = self.call('mean', points).';
                self.warnOfUnknown(mu);
                return
            end
            chosen = palc.internal.named(varargin, 'Alpha', 0.05, 'Output', [], 'Where', []);
            [mu, sd] = self.pair('predict', chosen, points);
            if nargout > 2
                level = 1 - palc.internal.numbers('Alpha', chosen.Alpha, 1);
                [low, high] = self.pair('interval', chosen, points, level, 0);
                ci = permute(cat(9, low, high), [1 9 2:8]);
            end
        end

        function [low, high] = interval(self, X, varargin)
            % INTERVAL  The central interval that holds the response with probability LEVEL, 0.95 by default.
            %   [LOW, HIGH] = interval(model, X, LEVEL, 'Noise', true) is that of a run's result.
            %   LOW and HIGH are shaped as the mean that predict gives. 'Output' picks one number, or a field.
            %
            %   Example:
            %       [low, high] = model.interval([2 0.8], 0.9, 'Output', 'stress');
            level = 0.95;
            if mod(numel(varargin), 2) == 1
                level = palc.internal.numbers('level', varargin{1}, 1);
                varargin(1) = [];
            end
            chosen = palc.internal.named(varargin, 'Noise', false, 'Output', [], 'Where', []);
            noisy = double(palc.internal.numbers('Noise', chosen.Noise, 1) ~= 0);
            [low, high] = self.pair('interval', chosen, self.points(X), level, noisy);
        end

        function slopes = gradient(self, X, varargin)
            % GRADIENT  The gradient of the mean: a row for each point, and a page for each output.
            %   It has a column for each input. 'Output' picks one number, or a field.
            %
            %   Example:
            %       slopes = model.gradient([2 0.8], 'Output', 'mass');
            chosen = palc.internal.named(varargin, 'Output', [], 'Where', []);
            [about, sizes] = self.placed(chosen);
            if ~isempty(about)
                found = self.ask('gradient', about{:}, 'x', self.points(X).');
                slopes = palc.internal.shaped(found.gradient, [sizes, self.Shape.D]);
                slopes = permute(slopes, [1, numel(sizes) + 2, 2:numel(sizes) + 1]);
                return
            end
            slopes = permute(reshape(self.call('gradient', self.points(X)), self.Shape.D, self.Shape.M, []), [3 1 2]);
            slopes = slopes(:, :, self.someOutputs(chosen.Output));
        end

        function [labels, certainty] = region(self, X, varargin)
            % REGION  The label of each point's region, and the probability that it lies there.
            %   Both have a row for each row of X. 'Output' picks one number, or a field.
            %
            %   Example:
            %       [labels, certainty] = model.region([2 0.8], 'Output', 'stress');
            chosen = palc.internal.named(varargin, 'Output', []);
            [labels, certainty] = self.pair('region', chosen, self.points(X));
        end

        function design = match(self, target, varargin)
            % MATCH  The design whose outputs come nearest to a target, within the bounds, constraints and limits.
            %   FOUND = match(model, TARGET, Name, Value, ...) takes a struct by output: a number, an array of a field's
            %   size, or a palc.At for sensors that are not on its places. NaN marks a value that does not count.
            %   The options combine, and hold for this call alone.
            %
            %   'Fixed'       A struct of the inputs to hold; or a point, with NaN for those that are free.
            %   'Weights'     Of each value's squared gap, as a struct by output. Each is one number, has one for each
            %                 component or each place, or has its target's size. One target needs no struct.
            %   'Norm'        'rms', the default, minimises the root mean square gap, and 'max' the largest gap.
            %   'NoiseSD'     The deviation of the noise in the target, given as weights are. Of the designs that this
            %                 noise cannot tell from the best, the answer is the one nearest to rest.
            %   'Penalty'     Minimises misfit^2 + penalty^2 * mean(((x - rest) ./ range).^2).
            %   'AtMost'      Only so many inputs leave rest.
            %   'Rest'        A point, or a struct of some inputs. By default, the point of the bounds nearest to zero.
            %   'Bounds'      Narrower ones: a struct of [LOWER UPPER] by input, or a row for each. NaN keeps an end.
            %   'Limits'      A struct of [LOWER UPPER] by output, with -Inf or Inf for no limit.
            %   'Confidence'  The probability with which the limits must be met.
            %   'After'       {X, SEEN}, an earlier step on the same part: its inputs, and a struct like TARGET of the
            %                 outputs that the real part then gave. It corrects the model for this part.
            %
            %   FOUND is as best gives it, with the Misfit to expect, Rest, the inputs' Names, and the Groups of values
            %   that palc.plotMatch draws. If no design is likely to meet the limits, it warns, and gives the nearest.
            %   Unknown names, wrong sizes, negative weights and bounds outside the study's are palc:argument errors.
            %
            %       found = model.match(struct('shape', palc.At(sensors, -measured)), 'NoiseSD', 0.002, 'AtMost', 4);
            pairs = palc.internal.matchArguments(self, target, varargin);
            found = self.ask('match', pairs{:});
            design = self.design(found);
            design.Misfit = found.misfit;
            design.Rest = reshape(found.rest, 1, []);
            design.Names = self.Shape.Names;
            design.Groups = palc.internal.groups(found, {'Place', 'Wanted', 'AtRest', 'Predicted', 'SD'});
        end

        function [samples, fit] = calibrate(self, measured, varargin)
            % CALIBRATE  Draws of the inputs that explain some measurements, allowing for noise and the model's error.
            %   [SAMPLES, FIT] = calibrate(model, MEASURED, NOISESD, Name, Value, ...) gives a row for each draw.
            %
            %   MEASURED is a struct by output, or a cell or a struct array with one for each experiment. A number has a
            %   value, or a vector of replicates. A field has an array of its size or a palc.At, and either may have a
            %   first axis of replicates. NaN marks a value that is missing.
            %   NOISESD is a struct by output, or a cell with one for each experiment. Each is one number, has one for
            %   each component or each place, or has the size of a measurement. One output needs no struct.
            %   A noise that is left out, or [], is inferred.
            %
            %   'Fixed'        A struct of the inputs that are known, or a point with NaN for the others; or a cell or a
            %                  struct array with one for each experiment. They share the inputs that none of them fixes.
            %   'Discrepancy'  true allows for a solver that is itself a little wrong.
            %   'Seed'         A whole number below 2^53. The same seed gives the same draws.
            %
            %   An input that differs between the experiments is NaN in SAMPLES. FIT has the Samples, the inputs' Names,
            %   NoiseSD by output, the EffectiveSize of the draws, and the Groups that palc.plotCalibration draws.
            %   It warns if no input explains the measurements, or if the draws have not converged. Unknown names, wrong
            %   sizes and an unknown noise with too few values to infer it are palc:argument errors.
            %
            %       [samples, fit] = model.calibrate(struct('T', {cold, hot}), [], 'Fixed', struct('start', {60, 140}));
            pairs = palc.internal.calibrateArguments(self, measured, varargin);
            fit = palc.internal.calibration(self.ask('calibrate', pairs{:}), self.Shape);
            samples = fit.Samples;
        end

        function byName = toStruct(self, X)
            % TOSTRUCT  Points as a struct of columns, with a choice as its label. struct2table makes a table of it.
            %
            %   Example:
            %       columns = model.toStruct([2 0.8; 3 0.6]);
            X = self.points(X).';
            for j = 1:self.Shape.D
                values = X(:, j);
                labels = self.Shape.Labels{j};
                if ~isempty(labels)
                    values = reshape(labels(values + 1), [], 1);
                end
                byName.(palc.internal.fieldName(self.Shape.Names{j}, self.Shape.Names)) = values;
            end
        end

        function save(self, path)
            % SAVE  Writes a file. If that fails, an earlier file stays whole.
            %   The error palc:file then gives the cause.
            %
            %   Example:
            %       model.save('strut.json');
            self.call('save', palc.internal.fileName('path', path));
            self.warn();
        end

        function value = get.Lower(self)
            value = self.numeric('lower').';
        end

        function value = get.Upper(self)
            value = self.numeric('upper').';
        end

        function value = get.Names(self)
            value = self.Shape.Names;
        end

        function value = get.Fields(self)
            value = self.Shape.Fields;
        end

        function value = get.Outputs(self)
            value = self.Shape.Outputs;
        end

    end

    methods (Hidden)

        function [first, second] = call(self, command, varargin)
            [status, first, second] = palc.internal.gateway([self.Prefix command], self.Handle, self.Functions, ...
                                                            varargin{:});
            if status
                palc.internal.raise(status, first);
            end
        end

        function adopt(self, handle)
            self.Handle = handle;
            self.Shape = palc.internal.layout(numel(self.Lower), self.lines('names'), self.lines('kinds'), ...
                                              self.lines('outputs'), self.lines('fields'));
        end

        function release(self)
            if self.Handle ~= 0
                [~] = palc.internal.gateway([self.Prefix 'destroy'], self.Handle, []);
                self.Handle = uint64(0);
            end
        end

        function alive = isAlive(self)
            try
                alive = isscalar(self) && self.Handle ~= 0;
            catch  % MATLAB denies a deleted object its properties
                alive = false;
            end
        end

        function converted = points(self, X)
            converted = palc.internal.questioned('x', X, self.Shape);
        end

        function found = ask(self, question, varargin)
            % The arguments are names and values, with a point in each row. Warnings are passed on.
            for i = 1:numel(varargin)
                if ischar(varargin{i})
                    varargin{i} = palc.internal.bytes('an argument', varargin{i});
                elseif ~isa(varargin{i}, 'uint8') || any(varargin{i - 1} == ':')
                    varargin{i} = palc.internal.numbers(char(varargin{i - 1}), varargin{i}).';
                end
            end
            found = palc.internal.parts(self.call('ask', varargin, uint8(question)));
            kind = 'palc:data';
            if isfield(found, 'likely') && ~found.likely
                kind = 'palc:unlikely';
            end
            cellfun(@(message) warning(kind, '%s', message), regexp(found.warnings, '[^\n]+', 'match'));
        end

        function warn(self)
            if isempty(self.Prefix)
                cellfun(@(message) warning('palc:data', '%s', message), self.lines('warnings'));
            end
        end

        function warnOfUnknown(self, values)
            if ~isempty(values) && any(isnan(values(1, :))) && ~isempty(self.textual('unknown'))
                warning('palc:unknown', 'there is no result yet for %s, so NaN is predicted', ...
                        strjoin(self.lines('unknown'), ', '));
            end
        end

        function pairs = fixed(self, given)
            chosen = palc.internal.named(given, 'Fixed', []);
            pairs = {};
            if ~isempty(chosen.Fixed)
                pairs = {'fixed', palc.internal.asColumns('Fixed', chosen.Fixed, self.Shape, true)};
            end
        end

        function best = design(~, found)
            best = struct('X', found.x.', 'Y', found.y.', 'SD', found.sd.', 'Probability', found.probability, ...
                          'Likely', found.likely == 1);
        end

        function [name, sizes] = field(self, output)
            % The field that an 'Output' stands for, or nothing.
            [name, sizes] = deal('', []);
            if isempty(output) && self.Shape.M == 0
                output = self.Shape.Fields{1};
            end
            if ~isempty(output) && ~isnumeric(output)
                k = palc.internal.position('Output', output, [self.Shape.Outputs, self.Shape.Fields]) - self.Shape.M;
                if k > 0
                    [name, sizes] = deal(self.Shape.Fields{k}, self.Shape.Sizes{k});
                end
            end
        end

        function [about, sizes] = placed(self, chosen)
            % The library's arguments for a field at some places, and the size of its values there; or nothing.
            [name, sizes] = self.field(chosen.Output);
            about = repmat({'output', name}, 1, ~isempty(name));
            if ~isfield(chosen, 'Where') || isempty(chosen.Where)
                return
            elseif isempty(name)
                error('palc:argument', 'Where is for a field, so give ''Output'' and one of %s', ...
                      strjoin(self.Fields, ', '));
            end
            own = self.numeric(['where:' name]);
            where = palc.internal.numbers('Where', chosen.Where);
            if isrow(where) && size(own, 2) == 1
                where = where.';
            end
            about = [about, {'where', where}];
            sizes = [size(where, 1), repmat(sizes(end), 1, size(own, 1) ~= prod(sizes))];
        end

        function [first, second] = pair(self, command, chosen, points, varargin)
            [about, sizes] = self.placed(chosen);
            output = chosen.Output;
            if ~isempty(about) && strcmp(command, 'interval')
                found = self.ask(command, about{:}, 'x', points.', 'level', varargin{1}, 'noise', varargin{2});
                first = palc.internal.shaped(found.lower, sizes);
                second = palc.internal.shaped(found.upper, sizes);
            elseif ~isempty(about) && strcmp(command, 'predict')
                found = self.ask(command, about{:}, 'x', points.');
                [first, second] = deal(palc.internal.shaped(found.mean, sizes), palc.internal.shaped(found.sd, sizes));
            elseif ~isempty(about)
                found = self.ask(command, about{:}, 'x', points.');
                [first, second] = deal(found.labels, found.certainty);
            else
                [first, second] = self.call(command, points, varargin{:});
                first = first(self.someOutputs(output), :).';
                second = second(self.someOutputs(output), :).';
                self.warnOfUnknown(first);
            end
        end

        function k = someOutputs(self, output)
            k = 1:self.Shape.M;
            if ~isempty(output)
                k = palc.internal.position('Output', output, self.Shape.Outputs);
            end
        end

        function k = oneOutput(self, output)
            k = self.someOutputs(output);
            if ~isscalar(k)
                error('palc:argument', 'this is for one output, so give ''Output'' and one of %s', ...
                      strjoin(self.Outputs, ', '));
            end
        end

        function value = numeric(self, name)
            value = self.call('get', palc.internal.bytes('name', name)).';
        end

        function value = textual(self, name)
            encoded = self.call('get_text', uint8(name));
            value = '';
            if ~isempty(encoded)
                value = native2unicode(encoded, 'UTF-8');
            end
        end

        function value = lines(self, name)
            value = strsplit(self.textual(name), newline);
            value = value(~cellfun('isempty', value));
        end

    end
end
