function sizes = givenSizes(model, word, given)
    % GIVENSIZES  The Name of each output in a struct of targets or measurements, and the Size of one: [] for a number.
    [names, values, own] = palc.internal.byOutput(word, given, model.Shape);
    for k = 1:numel(names)
        if palc.internal.isAt(values{k}) && ~isempty(own{k})
            own{k} = atPlaces(size(values{k}(1).Where, 1), own{k}, model.numeric(['where:' names{k}]));
        end
    end
    sizes = struct('Name', names, 'Size', own);
end

function sizes = atPlaces(count, own, where)
    if isempty(where)  % the library refuses places for such a field
        sizes = [];
    elseif size(where, 1) == prod(own)
        sizes = count;
    else
        sizes = [count, own(end)];
    end
end
