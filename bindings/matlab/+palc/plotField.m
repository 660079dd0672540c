function varargout = plotField(study, varargin)
    % PLOTFIELD  One component of a field: a curve with its 95% band, or maps of the mean and the deviation.
    %   palc.plotField(STUDY, 'Output', NAME, 'At', POINT, 'Component', 1) opens a figure, and returns it.
    %   With 'Run', INDEX it shows that observation against the others' prediction of it.
    chosen = palc.internal.named(varargin, 'Output', 1, 'At', [], 'Run', [], 'Component', 1);
    name = study.Fields{palc.internal.position('Output', chosen.Output, study.Fields)};
    where = study.numeric(['where:' name]);
    if isempty(chosen.Run)
        point = (study.Lower + study.Upper).' / 2;
        if isa(study, 'palc.Study')
            point = study.numeric('anchor');
        end
        if ~isempty(chosen.At)
            at = palc.internal.asColumns('At', chosen.At, study.Shape, true);
            point(~isnan(at)) = at(~isnan(at));
        end
        [mu, sd] = study.predict(point.', 'Output', name);
        [row, own] = deal(1, nan(size(mu)));
    elseif ~isa(study, 'palc.Study')
        error('palc:argument', '''Run'' needs a palc.Study, since a palc.Surrogate keeps no runs');
    else
        [mu, sd] = study.leaveOneOut('Output', name);
        [row, own] = deal(palc.internal.count('Run', chosen.Run, size(mu, 1)), study.results(name));
    end
    if isempty(where)
        where = (1:size(mu, 2)).';
    end
    pick = @(values) component(values, row, size(where, 1), chosen.Component);
    varargout = repmat({figure('Visible', get(groot, 'DefaultFigureVisible'))}, nargout);
    if size(where, 2) == 1
        curve(name, where, pick(mu), pick(sd), pick(own));
    elseif isempty(chosen.Run)
        maps(name, where, {'mean', pick(mu); 'deviation', pick(sd)});
    else
        maps(name, where, {'run', pick(own); 'predicted without it', pick(mu)});
    end
end

function values = component(rows, row, places, k)
    values = reshape(permute(rows(row, :, :, :), 4:-1:1), [], places);
    values = values(palc.internal.count('Component', k, size(values, 1)), :).';
end

function curve(name, where, mu, sd, own)
    [where, order] = sort(where);
    ax = axes('NextPlot', 'add', 'Box', 'on');
    ends = [mu(order) - 1.96 * sd(order); NaN; mu(order) + 1.96 * sd(order)];
    drawn = [plot(ax, [where; NaN; where], ends, 'Color', [0.6 0.75 0.9], 'DisplayName', '95% interval'), ...
             plot(ax, where, mu(order), 'b-', 'DisplayName', 'surrogate')];
    if any(~isnan(own))
        drawn(end + 1) = plot(ax, where, own(order), 'k--', 'DisplayName', 'run');
    end
    xlabel(ax, 'place');
    ylabel(ax, name, 'Interpreter', 'none');
    palc.internal.key(ax, drawn);
end

function maps(name, where, shown)
    [~, widest] = sort(max(where) - min(where), 'descend');
    plane = where(:, sort(widest(1:2)));
    for k = 1:size(shown, 1)
        ax = subplot(size(shown, 1), 1, k);
        scatter(ax, plane(:, 1), plane(:, 2), 16, shown{k, 2}, 'filled');
        colorbar(ax);
        title(ax, [name ': ' shown{k, 1}], 'Interpreter', 'none');
    end
end
