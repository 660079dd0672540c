function pairs = calibrateArguments(model, measured, others)
    % CALIBRATEARGUMENTS  The measurements of calibrate and its OTHERS, as the library's names and values.
    noise = [];
    if ~isempty(others) && ~ischar(others{1}) && ~isa(others{1}, 'string')
        noise = others{1};
        others(1) = [];
    end
    chosen = palc.internal.named(others, 'NoiseSD', noise, 'Fixed', [], 'Discrepancy', [], 'Seed', []);
    [experiments, tags] = palc.internal.numbered(measured);
    pairs = {};
    sizes = cell(size(experiments));
    for k = 1:numel(experiments)
        sizes{k} = palc.internal.givenSizes(model, ['measured' tags{k}], experiments{k});
        pairs = [pairs, measuredPairs(tags{k}, struct2cell(experiments{k}), sizes{k})]; %#ok<AGROW>
    end
    pairs = [pairs, noisePairs(chosen.NoiseSD, sizes, tags, model.Shape)];
    pairs = [pairs, fixedPairs(chosen.Fixed, numel(experiments) > 1, model.Shape)];
    for name = {'Discrepancy', 'Seed'}
        if ~isempty(chosen.(name{1}))
            pairs = [pairs, {lower(name{1}), palc.internal.numbers(name{1}, chosen.(name{1}), 1)}]; %#ok<AGROW>
        end
    end
end

function pairs = measuredPairs(tag, values, sizes)
    pairs = {};
    for k = 1:numel(values)
        name = sizes(k).Name;
        label = ['measured' tag '.' name];
        value = values{k};
        if palc.internal.isAt(value) && isscalar(value)
            pairs = [pairs, {['at' tag ':' name], value.Where}]; %#ok<AGROW>
            value = value.Values;
        end
        pairs = [pairs, {['measured' tag ':' name], replicates(label, value, sizes(k).Size)}]; %#ok<AGROW>
    end
end

function values = replicates(name, values, sizes)
    % One measurement, or several along the first axis, as a column with one after another.
    if isempty(sizes) || isscalar(values)
        values = palc.internal.numbers(name, values);
    elseif numel(values) == size(values, 1) * prod(sizes)
        values = palc.internal.fieldValues(name, values, sizes, size(values, 1));
    else
        values = palc.internal.fieldValues(name, values, sizes, 1);
    end
    values = values(:);
end

function pairs = noisePairs(given, sizes, experimentTags, shape)
    together = struct('Name', {}, 'Size', {});
    for k = 1:numel(sizes)
        together = [together(:); sizes{k}(:)];
    end
    [noises, tags] = palc.internal.numbered(given);
    pairs = {};
    for k = 1:numel(noises)
        own = together;
        if any(strcmp(tags{k}, experimentTags))
            own = sizes{k};
        end
        pairs = [pairs, palc.internal.spread(['noise_sd' tags{k}], noises{k}, own, shape, true)]; %#ok<AGROW>
    end
end

function pairs = fixedPairs(given, several, shape)
    pairs = {};
    if isempty(given)
        return
    end
    if several && ~iscell(given) && ~(isstruct(given) && ~isscalar(given))
        points = palc.internal.asColumns('Fixed', given, shape, true);
        if size(points, 2) > 1  % a row for each experiment
            given = num2cell(points, 1);
        end
    end
    [points, tags] = palc.internal.numbered(given);
    for k = 1:numel(points)
        point = nan(shape.D, 1);
        if ~isempty(points{k})
            point = palc.internal.asColumns(['Fixed' tags{k}], points{k}, shape, true);
        end
        pairs = [pairs, {['fixed' tags{k}], point}]; %#ok<AGROW>
    end
end
