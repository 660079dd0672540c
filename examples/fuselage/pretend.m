function shop = pretend(solve, nodes, sensors, noise)
    % PRETEND  Stands in for a real line: its parts, its sensors and its actuators. Shapes are columns, in inches.
    rng(1);
    shop = struct('NextPart', @() nextPart(nodes), ...
                  'Measure', @(shape) measure(shape, nodes, sensors, noise), ...
                  'Push', @(part, forces) push(part, solve(forces)));
end

function part = nextPart(nodes)
    % Each part is oval, with a three-lobed error on top.
    sizes = [0.35; 0.1; 0.12; 0.05] .* (1 + 0.4 * randn(4, 1));
    part = [cos(2 * nodes), sin(2 * nodes), sin(3 * nodes), cos(3 * nodes)] * sizes .* sin(nodes / 2);
end

function readings = measure(shape, nodes, sensors, noise)
    % About one reading in ten is missing.
    readings = interp1(nodes, shape, sensors, 'spline') + noise * randn(size(sensors));
    readings(rand(size(sensors)) < 0.1) = NaN;
end

function pushed = push(part, solved)
    % The true barrel is softer than the solver's, so the same forces and stresses bend it 10% further.
    s = solved.stress;
    squares = sum((s(:, 1:3) - s(:, [2 3 1])).^2, 2) / 2 + 3 * sum(s(:, 4:6).^2, 2);
    pushed = struct('Shape', part + 1.1 * solved.shape, 'Peak', sqrt(max(squares)));
end
