function drawn = drawLine(ax, study, cut, input)
    % DRAWLINE  The mean along one input, with its 95% band and the limits. Returns what a legend needs.
    [pale, strong] = deal([0.8 0.87 0.95], [0.1 0.35 0.7]);
    values = palc.internal.sweep(study, input, 300);
    [points, allowed] = palc.internal.onSlice(study, cut, input, values);
    [mu, ~, ci] = study.predict(points, 'Output', cut.K);
    mu(~allowed) = NaN;
    if strcmp(study.Shape.Kinds{input}, 'real')
        for stretch = reshape(find(diff([0; allowed; 0])), 2, [])
            i = stretch(1):stretch(2) - 1;
            band = patch('Parent', ax, 'XData', values([i, fliplr(i)]), 'YData', [ci(i, 1); ci(fliplr(i), 2)], ...
                         'FaceColor', pale, 'EdgeColor', 'none');
        end
        style = '-';
    else
        band = plot(ax, repelem(values(allowed), 3, 1), reshape([ci(allowed, :), mu(allowed) * NaN].', [], 1), ...
                    'Color', pale, 'LineWidth', 5);
        style = 's';
    end
    set(band, 'DisplayName', '95% interval');
    drawn = [band, plot(ax, values, mu, style, 'Color', strong, 'LineWidth', 1.5, 'DisplayName', 'surrogate')];
    if ~isempty(cut.Limits)
        levels = [1; 1; NaN] * cut.Limits;
        across = repmat([values([1; end]); NaN], numel(cut.Limits), 1);
        drawn(end + 1) = plot(ax, across, levels(:), 'r--', 'DisplayName', 'limit');
    end
    set(ax, 'YScale', cut.YScale);
    ylabel(ax, cut.Name, 'Interpreter', 'none');
    palc.internal.labelAxis(ax, 'X', study, input);
    drawn = [drawn, palc.internal.drawRuns(ax, study, cut, input)];
end
