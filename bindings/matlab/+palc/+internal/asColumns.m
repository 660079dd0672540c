function converted = asColumns(name, points, d)
    % ASCOLUMNS  Points, one in each column. They come in rows; a vector may lie either way.
    converted = palc.internal.numbers(name, points).';
    if isempty(converted) || (isvector(converted) && (d == 1 || numel(converted) == d))
        converted = reshape(converted, d, []);
    end
end
