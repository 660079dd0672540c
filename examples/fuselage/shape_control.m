function shape_control(folder, budget)
    % SHAPE_CONTROL  Corrects the shape of a fuselage section without overstressing it.
    %   shape_control(FOLDER, BUDGET) spends BUDGET solves on finding the forces, and saves a picture in FOLDER.
    %   The campaign is kept there too: after a crash, or with a larger budget, call it again to go on.
    %   The environment variable PYTHON names a Python with NumPy, which runs solver.py.
    actuators = 10;
    maxForce = 450;      % lbf
    stressLimit = 2500;  % psi
    % The edge as built, in inches: oval, with a three-lobed error on top. Angles run from the bottom.
    angles = 2 * pi * (0:95) / 96;
    deviation = (0.35 * cos(2 * angles) + 0.12 * sin(3 * angles)) .* sin(angles / 2);

    campaign = fullfile(folder, 'shape-control.palc');
    record = fullfile(folder, 'shape-control.txt');
    solve = @(forces) calculix(forces, deviation, record);
    if isfile(campaign)
        study = palc.Study.load(campaign);
    else
        study = palc.Study(-maxForce * ones(1, actuators), maxForce * ones(1, actuators), ...
                           'Outputs', {'stress', 'misfit'}, 'Limits', struct('stress', [-Inf stressLimit]), ...
                           'Goal', 'minimize', 'Objective', 'misfit', 'LogOutput', true, ...
                           'NInitial', actuators, 'Seed', 1, 'Autosave', campaign);
    end

    % Deflection is linear in the forces, so one good solve for each actuator gives the two softest ways to bend.
    % They take next to no force to put right, and swamp the misfit otherwise. So every later solve cancels them.
    while size(study.Y, 1) < actuators
        assert(spent(study) < budget && size(study.Failed, 1) < actuators, 'too few solves have worked');
        study.run(solve, spent(study) + 1);
    end
    solves = load(record);
    influence = solves(:, 1:actuators) \ solves(:, actuators + 1:end);
    [~, ~, modes] = svd(influence, 'econ');
    soft = modes(:, 1:2);
    study.configure('Equalities', {(influence * soft).', -(deviation * soft).'});

    if spent(study) < budget - 1
        study.run(solve, budget - 1);
    end
    if spent(study) < budget  % the best design is a prediction, so the last solve confirms it
        design = study.best();
        study.observe(design.X, solve(design.X), 'Missing', 'fail');
    end

    safe = find(study.Y(:, 1) <= stressLimit);
    if isempty(safe)
        fprintf('\nNo solve has met the stress limit yet. Call again with a larger budget.\n');
        return
    end
    [misfit, k] = min(study.Y(safe, 2));
    forces = study.X(safe(k), :);
    fprintf('\nForces (lbf):%s\n', sprintf(' %.0f', forces));
    fprintf('True solve: RMS deviation %.3f in before and %.3f in after; stress %.0f psi, limit %.0f psi\n', ...
            sqrt(mean(deviation.^2)), misfit, study.Y(safe(k), 1), stressLimit);
    draw(angles, deviation, deviation + forces * influence, fullfile(folder, 'shape-control.png'));
end

function count = spent(study)
    count = size(study.Y, 1) + size(study.Failed, 1);
end

function outputs = calculix(forces, deviation, record)
    % The stress and the misfit, or NaN if the solve fails. It adds the forces and the deflections to the record.
    python = getenv('PYTHON');
    if isempty(python)
        python = 'python3';
    end
    solver = fullfile(fileparts(mfilename('fullpath')), 'solver.py');
    command = sprintf('"%s" "%s"%s', python, solver, sprintf(' %.17g', forces));
    if isunix  % MATLAB's own libraries would be loaded by the solver
        command = ['env -u LD_LIBRARY_PATH ' command];
    end
    [status, printed] = system(command);
    values = sscanf(printed, '%f').';
    if status ~= 0 || numel(values) ~= 1 + numel(deviation)
        fprintf('the solve failed: %s\n', printed);
        outputs = [NaN NaN];
        return
    end
    dlmwrite(record, [forces, values(2:end)], '-append', 'delimiter', ' ', 'precision', 17); %#ok<DLMWT>
    outputs = [values(1), sqrt(mean((deviation + values(2:end)).^2))];
    fprintf('stress %6.0f psi, misfit %.3f in\n', outputs);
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
