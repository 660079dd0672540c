classdef table  % mh:ignore_style
    % TABLE  Stands in for MATLAB's table, which Octave lacks.

    properties
        Columns
    end

    methods

        function self = table(columns)  % mh:ignore_style
            self.Columns = columns;
        end

        function columns = table2struct(self, varargin)
            assert(isequal(varargin, {'ToScalar', true}));
            columns = self.Columns;
        end

    end
end
