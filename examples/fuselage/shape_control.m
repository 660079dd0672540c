function shape_control(folder, budget, parts, liftOff)
    % SHAPE_CONTROL  Learns how a fuselage section deforms, and then corrects incoming parts without overstressing them.
    %   shape_control(FOLDER, BUDGET, PARTS, LIFTOFF) spends BUDGET solves, and corrects PARTS parts. With LIFTOFF the
    %   barrel can lift off its cradles. FOLDER keeps the campaign, so after a crash call it again to go on.
    %   The environment variable PYTHON names a Python with NumPy, which runs solver.py.
    maxForce = 450 * ones(1, 10);  % lbf, for each actuator
    stressLimit = 2500;            % psi
    angles = 2 * pi * (0:95) / 96;  % of the edge's nodes, from the bottom
    name = fullfile(folder, ['shape-control' repmat('-lift-off', 1, liftOff)]);
    solve = @(forces) calculix(forces, repmat(sprintf('--lift-off "%s.npz"', name), 1, liftOff));

    if isfile([name '.palc'])
        study = palc.Study.load([name '.palc']);
    else
        study = palc.Study(-maxForce, maxForce, 'Seed', 1, 'Autosave', [name '.palc'], ...
                           'Outputs', {palc.Field('shape', 'Shape', 96), palc.Field('stress', 'Shape', [23040 6])}, ...
                           'Derived', struct('peak', {{'max_von_mises', 'stress'}}), ...
                           'Limits', struct('peak', [-Inf stressLimit]));
    end
    study.run(solve, budget);
    model = study.surrogate();
    model.save([name '.json']);

    % On the line, only the surrogate is needed. Each part is oval, with a three-lobed error on top; in inches.
    rng(1);
    for part = 1:parts
        errors = [0.35 0.1 0.12 0.05] .* (1 + 0.4 * randn(1, 4));
        incoming = errors * [cos(2 * angles); sin(2 * angles); sin(3 * angles); cos(3 * angles)] .* sin(angles / 2);
        found = model.match(struct('shape', -incoming));
        solved = solve(found.X);
        fprintf('Part %2d: RMS gap %.3f in before, %.3f predicted. True solve: %.3f in, at %.0f psi of %.0f\n', ...
                part, rms(incoming), found.Misfit, rms(incoming + solved.shape), peak(solved.stress), stressLimit);
    end
    draw(angles, incoming, incoming + solved.shape, [name '.png']);
end

function result = calculix(forces, variant)
    % The edge's deflections and the stress components, or NaN if the solve fails.
    python = getenv('PYTHON');
    if isempty(python)
        python = 'python3';
    end
    solver = fullfile(fileparts(mfilename('fullpath')), 'solver.py');
    command = sprintf('"%s" "%s" %s%s', python, solver, variant, sprintf(' %.17g', forces));
    if isunix  % MATLAB's own libraries would be loaded by the solver
        command = ['env -u LD_LIBRARY_PATH ' command];
    end
    [status, printed] = system(command);
    values = sscanf(printed, '%f').';
    result = NaN;
    if status == 0
        result = struct('shape', values(1:96), 'stress', reshape(values(97:end), 6, []).');
    end
end

function value = rms(gaps)
    value = sqrt(mean(gaps.^2));
end

function value = peak(s)
    value = sqrt(max(sum((s(:, 1:3) - s(:, [2 3 1])).^2, 2) / 2 + 3 * sum(s(:, 4:6).^2, 2)));
end

function draw(angles, before, after, picture)
    radius = 108;
    magnified = 50;
    loop = [1:numel(angles), 1];
    figure('Visible', 'off');
    hold on;
    shapes = {zeros(size(before)), before, after};
    styles = {'k:', 'r-', 'b-'};
    for i = 1:3
        r = radius + magnified * shapes{i}(loop);
        plot(r .* sin(angles(loop)), -r .* cos(angles(loop)), styles{i}, 'LineWidth', 1.5);
    end
    axis equal;
    legend({'design', 'before', 'after'}, 'Location', 'northeastoutside');
    title(sprintf('The edge, in inches, with deviations magnified %d times', magnified));
    print(picture, '-dpng');
    fprintf('Saved %s\n', picture);
end
