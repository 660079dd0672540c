function shape_control(folder, budget)
    % SHAPE_CONTROL  Corrects the shape of a fuselage section without overstressing it.
    %   shape_control(FOLDER, BUDGET) trains a stress surrogate on BUDGET solves, finds actuator forces,
    %   checks them with a true solve and saves a picture in FOLDER. The environment variable PYTHON
    %   names a Python with NumPy, which runs solver.py.
    maxForce = 450;      % lbf
    stressLimit = 2500;  % psi
    study = palc.Study(-maxForce * ones(1, 10), maxForce * ones(1, 10), 'Seed', 1, 'NInitial', budget / 2);

    deflections = [];
    for solve = 1:budget
        forces = study.suggest();
        [stress, deflections(solve, :)] = calculix(forces); %#ok<AGROW>
        study.observe(forces, stress);
        fprintf('solve %2d of %d: %5.0f psi\n', solve, budget, stress);
    end
    influence = study.X \ deflections;  % deflection is linear in the forces, but the peak stress is not
    study.observe(zeros(1, 10), 0);     % no force, no stress

    % The edge as built: oval, with a three-lobed error on top. Angles run from the bottom.
    angles = 2 * pi * (0:size(influence, 2) - 1) / size(influence, 2);
    deviation = (0.35 * cos(2 * angles) + 0.12 * sin(3 * angles)) .* sin(angles / 2);
    misfit = @(F) sqrt(mean((deviation + F * influence).^2, 2));

    % Each check is a run too, so the bound tightens where the controller needs it.
    accepted = zeros(1, 10);
    [acceptedStress, acceptedShape] = deal(0, deviation);
    for attempt = 1:max(4, budget / 4)
        [forces, bound] = control(study, misfit, stressLimit, maxForce, accepted);
        [stress, deflection] = calculix(forces);
        study.observe(forces, stress);
        fprintf('attempt %2d: bound %5.0f psi, solver %5.0f psi, deviation %.3f in\n', ...
                attempt, bound, stress, misfit(forces));
        if bound <= stressLimit && stress <= stressLimit && misfit(forces) < misfit(accepted)
            [accepted, acceptedStress, acceptedShape] = deal(forces, stress, deviation + deflection);
        end
    end

    before = sqrt(mean(deviation.^2));
    after = sqrt(mean(acceptedShape.^2));
    fprintf('\nForces (lbf):%s\n', sprintf(' %.0f', accepted));
    fprintf('True solve: RMS deviation %.3f in before and %.3f in after; stress %.0f psi, limit %.0f psi\n', ...
            before, after, acceptedStress, stressLimit);
    assert(after < before && acceptedStress <= stressLimit, 'no safe correction was found');
    draw(angles, deviation, acceptedShape, fullfile(folder, 'shape-control.png'));
end

function [stress, deflection] = calculix(forces)
    python = getenv('PYTHON');
    if isempty(python)
        python = 'python3';
    end
    solver = fullfile(fileparts(mfilename('fullpath')), 'solver.py');
    [status, printed] = system(sprintf('"%s" "%s"%s', python, solver, sprintf(' %.17g', forces)));
    assert(status == 0, 'the solver failed: %s', printed);
    values = sscanf(printed, '%f').';
    stress = values(1);
    deflection = values(2:end);
end

function [best, bound] = control(study, misfit, limit, maxForce, best)
    % The cross-entropy method: it needs no toolbox, and asks the surrogate about many points at once.
    rng(1);
    spread = maxForce / 3 * eye(numel(best));
    for generation = 1:40
        F = max(-maxForce, min(maxForce, [best; best + randn(500, numel(best)) * spread]));
        [~, bounds] = study.interval(F, 0.95);
        [~, order] = sort(misfit(F) + max(bounds - limit, 0));
        best = F(order(1), :);
        bound = bounds(order(1));
        spread = chol(cov(F(order(1:80), :)) + 1e-6 * eye(numel(best)));
    end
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
