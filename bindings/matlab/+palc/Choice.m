function input = Choice(labels)
    % CHOICE  An input that is one of some labels, which have no order. See palc.Study.
    %   In a matrix it is the label's position from 0. In a table or a struct it is the label.
    if isa(labels, 'string') || isa(labels, 'categorical')
        labels = cellstr(labels);
    end
    if ~iscellstr(labels) || any(ismember([labels{:}], char([9 10])))
        error('palc:argument', 'labels is a %s, but it must be a list of texts without tabs or line breaks', ...
              palc.internal.describe(labels));
    end
    input = struct('Kind', strjoin([{'choice'}, labels(:).'], char(9)), 'Bounds', [0, numel(labels) - 1]);
end
