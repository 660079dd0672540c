function [lower, upper, pairs] = inputs(given)
    % INPUTS  The bounds and the options among palc.Study's arguments, which begin with two vectors or with a struct.
    if ~(isstruct(given{1}) && isscalar(given{1}))
        if numel(given) < 2
            error('palc:argument', 'bounds: give the lower and the upper as two vectors, or a struct of inputs');
        end
        [lower, upper, pairs] = deal(given{1:2}, given(3:end));
        return
    end
    names = fieldnames(given{1}).';
    [lower, upper] = deal(zeros(size(names)));
    kinds = repmat({'real'}, size(names));
    for j = 1:numel(names)
        span = given{1}.(names{j});
        if isstruct(span) && isfield(span, 'Kind')
            kinds{j} = span.Kind;
            span = span.Bounds;
        end
        span = palc.internal.numbers(['the bounds of ' names{j}], span, 2);
        [lower(j), upper(j)] = deal(span(1), span(2));
    end
    pairs = [{'Names', names, 'Kinds', kinds}, given(2:end)];
end
