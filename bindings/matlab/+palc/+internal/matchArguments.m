function pairs = matchArguments(model, target, options)
    % MATCHARGUMENTS  The target and the name-value pairs of match, as the library's names and values.
    chosen = palc.internal.named(options, 'Fixed', [], 'Weights', [], 'Norm', [], 'NoiseSD', [], 'Penalty', [], ...
                                 'AtMost', [], 'Rest', [], 'Bounds', [], 'Limits', [], 'Confidence', [], 'After', []);
    shape = model.Shape;
    sizes = palc.internal.givenSizes(model, 'target', target);
    pairs = palc.internal.targets('target', target, shape, 'at');
    for key = fieldnames(chosen).'
        if ~isempty(chosen.(key{1}))
            pairs = [pairs, option(key{1}, chosen.(key{1}), sizes, shape)]; %#ok<AGROW>
        end
    end
end

function pairs = option(name, value, sizes, shape)
    switch name
        case {'Fixed', 'Rest'}
            pairs = {lower(name), palc.internal.asColumns(name, value, shape, true)};
        case 'Weights'
            pairs = palc.internal.spread('weights', value, sizes, shape, false);
        case 'NoiseSD'
            pairs = palc.internal.spread('noise_sd', value, sizes, shape, false);
        case 'Norm'
            pairs = {'norm', lower(char(palc.internal.bytes(name, value)))};
        case {'Penalty', 'Confidence'}
            pairs = {lower(name), palc.internal.numbers(name, value, 1)};
        case 'AtMost'
            pairs = {'at_most', palc.internal.numbers(name, value, 1)};
        case 'Bounds'
            pairs = boundPairs(value, shape);
        case 'Limits'
            pairs = limitPairs(value, shape);
        case 'After'
            pairs = afterPairs(value, shape);
    end
end

function pairs = boundPairs(given, shape)
    [k, rows] = ranges('Bounds', given, shape.Names);
    ends = nan(shape.D, 2);
    ends(k, :) = rows;
    pairs = {'lower', ends(:, 1), 'upper', ends(:, 2)};
end

function pairs = limitPairs(given, shape)
    [k, rows] = ranges('Limits', given, shape.Outputs);
    pairs = {};
    for i = 1:numel(k)
        pairs = [pairs, {['limits:' shape.Outputs{k(i)}], rows(i, :).'}]; %#ok<AGROW>
    end
end

function [k, rows] = ranges(name, given, names)
    % Which of some names a struct or a matrix has, and a row [LOWER UPPER] for each.
    if isstruct(given) && isscalar(given)
        keys = fieldnames(given);
        k = cellfun(@(key) palc.internal.position(['a field of ' name], key, names), keys);
        rows = zeros(numel(keys), 2);
        for i = 1:numel(keys)
            rows(i, :) = palc.internal.numbers([name '.' keys{i}], given.(keys{i}), 2);
        end
        return
    end
    k = 1:numel(names);
    rows = palc.internal.numbers(name, given);
    if ~isequal(size(rows), [numel(names), 2])
        error('palc:argument', '%s is a %s, but it must be a struct, or have a row [LOWER UPPER] for each of %s', ...
              name, palc.internal.describe(given), strjoin(names, ', '));
    end
end

function pairs = afterPairs(given, shape)
    if ~iscell(given) || numel(given) ~= 2
        error('palc:argument', 'After is a %s, but it must be {X, SEEN}: a point, and a struct of outputs', ...
              palc.internal.describe(given));
    end
    point = palc.internal.questioned('After', given{1}, shape);
    pairs = [{'after', point}, palc.internal.targets('seen', given{2}, shape, 'seen_at')];
end
