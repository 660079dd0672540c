function converted = results(name, given, shape, n, amongOthers)
    % RESULTS  The outputs of N runs, one run in each column. An output that is left out by name is NaN.
    %   The values of the fields follow. AMONGOTHERS allows columns that are no outputs.
    names = [shape.Outputs, shape.Fields];
    [titles, among] = deal([names, shape.Names], names);
    amongOthers = nargin > 4 && amongOthers;
    if amongOthers
        [titles, among] = deal([shape.Titles(shape.D + 1:end), shape.Names], shape.Titles);
    end
    byName = palc.internal.fields(given, among);
    if isstruct(byName)
        keys = cellfun(@(own) palc.internal.fieldName(own, [among, setdiff(titles, among)], byName), titles, ...
                       'UniformOutput', false);
        if ~amongOthers
            cellfun(@(key) palc.internal.position(['a field of ' name], key, names), setdiff(fieldnames(byName), keys));
        end
        present = find(isfield(byName, keys(1:numel(names))));
        if isempty(present)
            error('palc:argument', '%s needs results, under the names %s', name, strjoin(titles(1:numel(names)), ', '));
        end
        converted = nan(shape.ResultSize, n);
        ends = cumsum([0, ones(1, shape.M), cellfun(@prod, shape.Sizes)]);
        for k = present
            [what, value] = deal([name '.' keys{k}], byName.(keys{k}));
            if k <= shape.M
                converted(k, :) = palc.internal.numbers(what, value, n);
            else
                own = ends(k) + 1:ends(k + 1);
                converted(own, :) = palc.internal.fieldValues(what, value, shape.Sizes{k - shape.M}, n);
            end
        end
    elseif ~isempty(shape.Fields)
        error('palc:argument', '%s must be a struct, with some of the fields %s', name, strjoin(names, ', '));
    elseif shape.M == 1 || n == 1
        converted = reshape(palc.internal.numbers(name, given, n * shape.M), shape.M, n);
    else
        converted = palc.internal.numbers(name, given).';
        if ~isequal(size(converted), [shape.M, n])
            error('palc:argument', '%s is a %s, but it needs %d outputs for each of %d points', ...
                  name, palc.internal.describe(given), shape.M, n);
        end
    end
end
