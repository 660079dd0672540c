function result = barrel(forces, cache)
    % BARREL  The edge's deflections and the stress components, from solver.py, or NaN if the solve fails.
    %   The barrel can lift off its cradles. The file CACHE keeps the CalculiX solves that this is built from.
    %   The environment variable PYTHON names a Python with NumPy.
    python = getenv('PYTHON');
    if isempty(python)
        python = 'python3';
    end
    solver = fullfile(fileparts(mfilename('fullpath')), 'solver.py');
    command = sprintf('"%s" "%s" --lift-off "%s"%s', python, solver, cache, sprintf(' %.17g', forces));
    if isunix  % MATLAB's own libraries would be loaded by the solver
        command = ['env -u LD_LIBRARY_PATH ' command];
    end
    [status, printed] = system(command);
    values = sscanf(printed, '%f');
    result = NaN;
    if status == 0
        result = struct('shape', values(1:96), 'stress', reshape(values(97:end), 6, []).');
    end
end
