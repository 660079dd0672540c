function map(study, quantity, inputs)
    % MAP  Colours the plane of two inputs, through the centre, by a function of points, and marks the runs.
    [across, xScale] = palc.internal.sweep(study, inputs(1), 80);
    [up, yScale] = palc.internal.sweep(study, inputs(2), 80);
    [u, v] = meshgrid(across, up);
    points = repmat(palc.internal.centre(study), numel(u), 1);
    points(:, inputs) = [u(:), v(:)];
    pcolor(u, v, reshape(quantity(points), size(u)));
    shading flat;
    hold on;
    plot(study.X(:, inputs(1)), study.X(:, inputs(2)), 'ko', 'MarkerFaceColor', 'w', 'MarkerSize', 4);
    plot(study.Failed(:, inputs(1)), study.Failed(:, inputs(2)), 'rx');
    hold off;
    set(gca, 'XScale', xScale, 'YScale', yScale);
    xlabel(study.Names{inputs(1)}, 'Interpreter', 'none');
    ylabel(study.Names{inputs(2)}, 'Interpreter', 'none');
end
