function drawn = drawRuns(ax, study, cut, inputs)
    % DRAWRUNS  Marks the observed, pending and failed runs. Those far from the slice are small and pale.
    lists = {study.X, study.Pending, study.Failed};
    names = {'runs', 'pending', 'failed'};
    markers = 'odx';
    colours = [0 0 0; 1 0.55 0; 1 0 0];
    foot = min(get(ax, 'YLim'));
    drawn = [];
    for i = 1:3
        X = lists{i};
        up = repmat(foot, size(X, 1), 1);
        if numel(inputs) > 1
            up = X(:, inputs(2));
        elseif i == 1
            up = study.Y(:, cut.K);
        end
        near = isNear(study, cut, X, inputs);
        if any(~near)
            far = plot(ax, X(~near, inputs(1)), up(~near), markers(i), 'Color', 0.7 + 0.3 * colours(i, :), ...
                       'MarkerSize', 3, 'DisplayName', [names{i} ', far']);
            drawn = [drawn, far]; %#ok<AGROW>
        end
        if any(near)
            drawn = [drawn, plot(ax, X(near, inputs(1)), up(near), markers(i), 'Color', colours(i, :), ...
                                 'MarkerFaceColor', 'w', 'MarkerSize', 5, 'DisplayName', names{i})]; %#ok<AGROW>
        end
    end
end

function near = isNear(study, cut, X, inputs)
    reach = 0.2;  % the root mean square gap, as a share of the bounds
    points = [cut.Anchor; study.Lower; study.Upper; X];
    points(:, study.LogInputs) = log(points(:, study.LogInputs));
    gaps = (points(4:end, :) - points(1, :)) ./ (points(3, :) - points(2, :));
    choices = ~cellfun('isempty', study.Shape.Labels);
    gaps(:, choices) = gaps(:, choices) ~= 0;
    gaps(:, inputs) = [];
    near = sum(gaps.^2, 2) <= reach^2 * size(gaps, 2);
end
