classdef Surrogate < palc.internal.Predictor
    % SURROGATE  A study's model, frozen. Later runs do not change it.
    %
    %       model = study.surrogate();
    %       [mu, sd, ci] = predict(model, X);
    %       model.save('wing.json');  model = palc.Surrogate.load('wing.json');
    %       model.export('wing.c');
    %
    %   Methods:    predict, interval, gradient, region, covariance, sample, match, calibrate, save, export, toStruct
    %   Properties: Lower, Upper, Names, Outputs, Fields
    %
    %   See also palc.Study.

    methods

        function self = Surrogate()
            self.Prefix = 'surrogate_';
        end

        function delete(self)
            self.release();
        end

        function C = covariance(self, X, varargin)
            % COVARIANCE  The covariance of one output between the points.
            %   C = covariance(model, X) is N by N for N rows of X. 'Output' is needed if there are several outputs.
            %
            %   Example:
            %       C = model.covariance([2 0.8; 2.1 0.8], 'Output', 'stress');
            chosen = palc.internal.named(varargin, 'Output', []);
            C = self.call('covariance', self.points(X), self.oneOutput(chosen.Output) - 1);
        end

        function Y = sample(self, X, draws, varargin)
            % SAMPLE  Joint draws of the response: a row for each draw, a column for each point, a page for each output.
            %   Y = sample(model, X, DRAWS, 'Seed', 1). Without a seed they follow rng.
            %   'Output' picks one number, or a field.
            %
            %   Example:
            %       Y = model.sample([2 0.8; 2.1 0.8], 100, 'Seed', 1, 'Output', 'stress');
            chosen = palc.internal.named(varargin, 'Seed', [], 'Output', [], 'Where', []);
            if isempty(chosen.Seed)
                chosen.Seed = randi(2^31);
            end
            seed = uint64(palc.internal.count('Seed', chosen.Seed, flintmax, 0));
            [about, sizes] = self.placed(chosen);
            if ~isempty(about)
                points = self.points(X).';
                found = self.ask('sample', about{:}, 'x', points, 'draws', draws, ...
                                 'seed', mod(double(seed), 2^31));
                Y = palc.internal.shaped(reshape(found.samples.', [], draws).', [size(points, 1), sizes]);
                return
            end
            Y = [];
            for k = self.someOutputs(chosen.Output)
                page = self.call('sample', self.points(X), k - 1, palc.internal.count('draws', draws, 1e9), seed);
                Y = cat(3, Y, page.');
            end
        end

        function export(self, path)
            % EXPORT  Writes the mean as C99 that needs only libm. wing.c defines void wing(const double *x, double *y).
            %   The error palc:argument means that plain C cannot hold this model, as when its partition is your own
            %   function. The error palc:file means that the file could not be written.
            %
            %   Example:
            %       model.export('strut.c');
            self.call('export', palc.internal.fileName('path', path));
        end

        function saved = saveobj(self)
            saved = struct('json', self.textual('json'));
        end

        function disp(self)
            if self.isAlive()
                outputs = strjoin([self.Outputs, self.Fields], ', ');
                fprintf('  palc.Surrogate: %s of %s\n', outputs, strjoin(self.Names, ', '));
            else
                fprintf('  palc.Surrogate, deleted or in an array\n');
            end
        end

    end

    methods (Static)

        function model = load(path)
            % LOAD  Opens a saved surrogate. It fits nothing.
            %   The error palc:file means that the file cannot be read, is not a surrogate or is damaged.
            %
            %   Example:
            %       model.save('strut.json');
            %       again = palc.Surrogate.load('strut.json');
            model = palc.Surrogate();
            model.adopt(model.call('load', palc.internal.fileName('path', path)));
        end

        function model = loadobj(saved)
            model = palc.Surrogate();
            model.adopt(model.call('from_json', palc.internal.bytes('json', saved.json)));
        end

    end
end
